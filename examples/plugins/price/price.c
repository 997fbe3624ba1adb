/* An objective in C that sees whole packings: the run's price, from its mask area, its wafers and its time on the saw. */
#include "dicegrid_plugin.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The parameters, in the order in which they are declared below. */
typedef struct {
    double per_mm2;
    double per_wafer;
    double per_hour;
    double feed_mm_s;
    double seconds_per_cut;
} rates;

static void *create(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error) {
    if (goal->size < sizeof *goal) {
        snprintf(error->text, sizeof error->text, "this dicegrid cannot show an objective whole packings; upgrade it");
        return NULL;
    }
    rates given = {values[0].number, values[1].number, values[2].number, values[3].number, values[4].number};
    if (given.per_mm2 < 0 || given.per_wafer < 0 || given.per_hour < 0 || given.seconds_per_cut < 0 ||
        given.feed_mm_s <= 0) {
        snprintf(error->text, sizeof error->text, "no parameter may be negative, and `feed` must be above 0");
        return NULL;
    }
    rates *state = malloc(sizeof *state);
    if (state) {
        *state = given;
    }
    snprintf(goal->name, sizeof goal->name, "mask");
    snprintf(goal->packing_name, sizeof goal->packing_name, "price");
    /* The price is worth more area or more wafers. It is never below that of the masks alone. */
    goal->flags = DICEGRID_PACKING_FIRST | DICEGRID_PACKING_BOUNDED;
    return state;
}

static double mask_price(const rates *rates, int64_t width_nm, int64_t height_nm) {
    return rates->per_mm2 * ((double)width_nm * (double)height_nm / 1e12);
}

/* The part of the price that grows with a plate. The solver finds its first packings by this. */
static double cost(const void *state, const dicegrid_grid *grid) {
    return mask_price(state, grid->width_nm, grid->height_nm);
}

/* The time that all wafers of a plan spend on the saw. */
static double saw_seconds(const rates *rates, const dicegrid_plan *plan) {
    double seconds = 0;
    for (size_t i = 0; i < plan->cut_count; i++) {
        const dicegrid_rect *line = &plan->cuts[i].line;
        double length_mm = (double)(line->right_nm - line->left_nm + line->top_nm - line->bottom_nm) / 1e6;
        seconds += (double)plan->cuts[i].wafers * (length_mm / rates->feed_mm_s + rates->seconds_per_cut);
    }
    return seconds;
}

static double packing_cost(const void *state, const dicegrid_packing *packing, double *violation) {
    (void)violation;
    const rates *rates = state;
    if (packing->wafers == 0) {
        return NAN;
    }
    double price = rates->per_wafer * (double)packing->wafers;
    for (size_t i = 0; i < packing->plate_count; i++) {
        const dicegrid_plate *plate = &packing->plates[i];
        const dicegrid_rect *outline = &plate->outline;
        price += mask_price(rates, outline->right_nm - outline->left_nm, outline->top_nm - outline->bottom_nm);
        for (size_t j = 0; j < plate->plan_count; j++) {
            price += rates->per_hour * saw_seconds(rates, &plate->plans[j]) / 3600;
        }
    }
    return price;
}

/* The only failure is the NAN above. */
static void explain(const void *state, dicegrid_message *error) {
    (void)state;
    snprintf(error->text, sizeof error->text, "a run has no price without wafers; give the job a `wafer`");
}

#define NUMBER(name, description, usual) {sizeof(dicegrid_parameter), DICEGRID_NUMBER, name, description, usual}

static const dicegrid_parameter declared[] = {
    NUMBER("mask", "the price of a mm² of plate", NULL),
    NUMBER("wafer", "the price of a wafer", NULL),
    NUMBER("saw", "the price of an hour on the saw", NULL),
    NUMBER("feed", "the saw's speed, in mm/s", "5"),
    NUMBER("return", "the seconds between two cuts", "2"),
};
static const dicegrid_parameter *const parameters[] = {
    &declared[0], &declared[1], &declared[2], &declared[3], &declared[4], NULL,
};

static const dicegrid_plugin plugin = {
    .size = sizeof(dicegrid_plugin),
    .abi_version = DICEGRID_ABI_VERSION,
    .name = "price",
    .version = "1.0.0",
    .description = "The run's price, from its mask area, its wafers and its time on the saw",
    .parameters = parameters,
    .create = create,
    .destroy = free,
    .cost = cost,
    .explain = explain,
    .packing_cost = packing_cost,
};

const dicegrid_plugin *dicegrid_plugin_v1(void) {
    return &plugin;
}
