/* An objective in C: the weight placed, less a price for each mm² of plate. It chooses which dies to place. */
#include "dicegrid_plugin.h"

#include <stdio.h>
#include <stdlib.h>

static void *create(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error) {
    if (values[0].number < 0) {
        snprintf(error->text, sizeof error->text, "the price must not be negative");
        return NULL;
    }
    double *price = malloc(sizeof *price);
    if (price) {
        *price = values[0].number;
    }
    snprintf(goal->name, sizeof goal->name, "profit");
    goal->flags = DICEGRID_GAIN | DICEGRID_CHOOSES_DIES;
    return price;
}

/* The solver minimises, so the cost is minus the profit. */
static double cost(const void *state, const dicegrid_grid *grid) {
    const double *price = state;
    return *price * ((double)grid->width_nm * (double)grid->height_nm / 1e12) - grid->weight;
}

static const dicegrid_parameter price = {
    .size = sizeof(dicegrid_parameter),
    .type = DICEGRID_NUMBER,
    .name = "price",
    .description = "what a mm² of plate costs, in the unit of the dies' weights",
    .default_value = "0.1",
};
static const dicegrid_parameter *const parameters[] = {&price, NULL};

static const dicegrid_plugin plugin = {
    .size = sizeof(dicegrid_plugin),
    .abi_version = DICEGRID_ABI_VERSION,
    .name = "profit",
    .version = "1.0.0",
    .description = "The weight placed, less a price for the silicon",
    .parameters = parameters,
    .create = create,
    .destroy = free,
    .cost = cost,
};

const dicegrid_plugin *dicegrid_plugin_v1(void) {
    return &plugin;
}
