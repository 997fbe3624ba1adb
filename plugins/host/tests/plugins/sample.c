/* A plugin built against the frozen version 1 header. Each -D flag breaks it in one way. */
#include "../frozen/dicegrid_plugin_v1.h"
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#ifndef NAME
#define NAME "sample"
#endif
#ifndef VERSION
#define VERSION DICEGRID_ABI_VERSION
#endif
#ifndef COST
#define COST (*factor * (double)grid->width_nm)
#endif
#ifndef SIZE
#define SIZE sizeof(dicegrid_plugin)
#endif
#ifndef ENTRY
#define ENTRY dicegrid_plugin_v1
#endif

static void *create(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error) {
    double *factor = values[0].number < 0 ? NULL : malloc(sizeof *factor);
    if (!factor) {
        strcpy(error->text, "the factor is negative");
        return NULL;
    }
    *factor = values[0].number;
    strcpy(goal->name, "width");
    return factor;
}

static double cost(const void *state, const dicegrid_grid *grid) {
    const double *factor = state;
    return COST;
}

static void pad(const void *state, int64_t *width_nm, int64_t *height_nm) {
    *width_nm += 5;
}

static const dicegrid_parameter factor = {sizeof factor, DICEGRID_NUMBER, "factor", "per nanometre", "2"};
static const dicegrid_parameter *const parameters[] = {&factor, NULL};

/* As a later version's table would be: longer than this host knows. */
static const struct {
    dicegrid_plugin plugin;
    void *later[4];
} table = {{SIZE, VERSION, NAME, "1.0", "The narrowest plate", parameters, create, free, cost, pad, NULL}};

const dicegrid_plugin *ENTRY(void) {
    return &table.plugin;
}
