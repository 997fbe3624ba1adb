/* The objective area, with a packing cost of 0 that does what its parameter `deed` names: it tells on standard output
 * what it is shown, as JSON, or it misbehaves. */
#include "dicegrid_plugin.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *create(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error) {
    (void)error;
    goal->flags = strcmp(values[0].text, "undercut") ? 0 : DICEGRID_PACKING_BOUNDED;
    strcpy(goal->packing_name, strcmp(values[0].text, "clash") ? "" : "wafers");
    return strdup(values[0].text);
}

static double cost(const void *state, const dicegrid_grid *grid) {
    (void)state;
    return (double)grid->width_nm * (double)grid->height_nm / 1e6;
}

static const char *comma(size_t index) {
    return index ? "," : "";
}

static void tell_rect(const char *before, dicegrid_rect r) {
    printf("%s[%" PRId64 ",%" PRId64 ",%" PRId64 ",%" PRId64 "]", before, r.left_nm, r.bottom_nm, r.right_nm, r.top_nm);
}

static void tell_plate(const dicegrid_plate *plate) {
    tell_rect("{\"outline\":", plate->outline);
    printf(",\"dies\":[");
    for (size_t i = 0; i < plate->die_count; i++) {
        const dicegrid_die *die = &plate->dies[i];
        printf("%s{\"name\":\"%s\",\"customer\":\"%s\"", comma(i), die->name, die->customer ? die->customer : "");
        tell_rect(",\"outline\":", die->outline);
        tell_rect(",\"chip\":", die->chip);
        printf(",\"turned\":%s}", die->turned ? "true" : "false");
    }
    printf("],\"shots\":[");
    for (size_t i = 0; i < plate->shot_count; i++) {
        printf("%s[%" PRId64 ",%" PRId64 "]", comma(i), plate->shots[i].x_nm, plate->shots[i].y_nm);
    }
    printf("],\"plans\":[");
    for (size_t i = 0; i < plate->plan_count; i++) {
        printf("%s{\"wafers\":%" PRIu64 ",\"cuts\":[", comma(i), plate->plans[i].wafers);
        for (size_t j = 0; j < plate->plans[i].cut_count; j++) {
            tell_rect(comma(j), plate->plans[i].cuts[j].line);
        }
        printf("]}");
    }
    printf("]}");
}

static void tell(const dicegrid_packing *packing) {
    printf("{\"dicing\":%" PRIu32 ",\"wafers\":%" PRIu64, packing->dicing, packing->wafers);
    printf(",\"diameter\":%" PRId64 ",\"designs\":[", packing->wafer_diameter_nm);
    for (size_t i = 0; i < packing->design_count; i++) {
        const dicegrid_design *it = &packing->designs[i];
        printf("%s[\"%s\",%g,%" PRIu64 ",%" PRIu64 "]", comma(i), it->name, it->weight, it->needed, it->delivered);
    }
    printf("],\"plates\":[");
    for (size_t i = 0; i < packing->plate_count; i++) {
        printf("%s", comma(i));
        tell_plate(&packing->plates[i]);
    }
    printf("]}\n");
    fflush(stdout);
}

static double packing_cost(const void *deed, const dicegrid_packing *packing, double *violation) {
    if (!strcmp(deed, "tell")) {
        tell(packing);
    } else if (!strcmp(deed, "one-plan")) {
        return packing->plates[0].plan_count == 1 ? 0 : INFINITY;
    } else if (!strcmp(deed, "crash")) {
        abort();
    } else if (!strcmp(deed, "nan")) {
        return NAN;
    } else if (!strcmp(deed, "no-violation")) {
        *violation = 0;
        return INFINITY;
    }
    return 0;
}

static const dicegrid_parameter deed = {sizeof deed, DICEGRID_TEXT, "deed", "what it does with a packing", "none"};
static const dicegrid_parameter *const parameters[] = {&deed, NULL};

static const dicegrid_plugin plugin = {
    .size = sizeof plugin,
    .abi_version = DICEGRID_ABI_VERSION,
    .name = "observer",
    .parameters = parameters,
    .create = create,
    .destroy = free,
    .cost = cost,
    .packing_cost = packing_cost,
};

const dicegrid_plugin *dicegrid_plugin_v1(void) {
    return &plugin;
}
