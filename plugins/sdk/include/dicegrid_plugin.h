/* The ABI of a dicegrid objective, version 1.
 *
 * A plugin is a shared library that exports dicegrid_plugin_v1. It runs as trusted native code inside dicegrid, and is
 * never unloaded. A daemon loads it once in each of its worker processes.
 *
 * Build: cc -shared -fPIC -O2 -fvisibility=hidden -I INCLUDE plugin.c -o plugin.so
 * Without -fvisibility=hidden, a function of the plugin that is not static can be replaced by one of the same name in
 * the host or in libc, such as step() or error(). This header keeps the entry point visible.
 * Versions: a struct that starts with `size` may get more fields at its end. Whoever fills one in sets `size` to its own
 * sizeof; the other side touches no field beyond that. The remaining structs never change.
 * Lengths are nanometres. x runs right, and y up.
 * Memory: whoever allocates frees. Strings are UTF-8 and end in NUL.
 * No function may unwind or longjmp into the host.
 */
#ifndef DICEGRID_PLUGIN_H
#define DICEGRID_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DICEGRID_ABI_VERSION 1

/* The types that a parameter can have. */
#define DICEGRID_NUMBER 1  /* A finite number. */
#define DICEGRID_INTEGER 2 /* A whole number between -2^53 and 2^53. */
#define DICEGRID_BOOLEAN 3 /* 0 or 1. */
#define DICEGRID_TEXT 4

/* The bits of a goal's `flags`. */
#define DICEGRID_GAIN 1         /* The value shown is minus the cost. */
#define DICEGRID_CHOOSES_DIES 2 /* Dies may be left out to lower the cost. */
/* These are about `packing_cost`. By default it is lowered as far as the job's main goal gets no worse. That goal is
 * the number of wafers if the job seeks it, and otherwise `cost`. */
#define DICEGRID_PACKING_GAIN 4           /* The value shown is minus the packing cost. */
#define DICEGRID_PACKING_FIRST 8          /* The packing cost comes before the main goal. */
#define DICEGRID_PACKING_RULE_ONLY 16     /* It is no goal: the function only rules packings out. */
#define DICEGRID_PACKING_BOUNDED 32       /* It is never below the sum of `cost` over the plates. */
#define DICEGRID_PACKING_IGNORES_WAFERS 64 /* It sees the packing as if there were no wafer, which is faster. */

/* The ways of dicing. */
#define DICEGRID_DICING_GRID 1
#define DICEGRID_DICING_PLANS 2
#define DICEGRID_DICING_BLOCKS 3
#define DICEGRID_DICING_FREE 4

/* The declaration of a value that jobs give under `params`. */
typedef struct dicegrid_parameter {
    uint32_t size;
    uint32_t type;
    const char *name;
    const char *description;
    /* The default as a user would type it, or NULL if the parameter must be given. */
    const char *default_value;
} dicegrid_parameter;

/* A parameter's value, already checked against its type. */
typedef struct dicegrid_value {
    double number; /* The value, for every type but text. */
    const char *text;
} dicegrid_value;

/* A buffer of the host into which the plugin writes an error message. */
typedef struct dicegrid_message {
    char text[512];
} dicegrid_message;

/* The name, unit and sign with which a result shows the cost. The host zeroes all but `size` beforehand. */
typedef struct dicegrid_goal {
    uint32_t size;
    uint32_t flags;
    char name[64];
    char unit[32];
    /* The same for `packing_cost`. A host whose `size` ends before these never calls that function, so `create` should
     * refuse it. */
    char packing_name[64];
    char packing_unit[32];
} dicegrid_goal;

/* The measurements of one plate. To compute bounds, the host also asks about combinations of values that no real
 * plate has. */
typedef struct dicegrid_grid {
    uint32_t size;
    /* The size of the plate's outline, which includes the streets, a frame's margins and what `pad` has added. */
    int64_t width_nm;
    int64_t height_nm;
    /* The numbers of columns and of rows. A plate without a grid has as many columns as the most dies that one
     * horizontal line runs through, and as many rows as the most that one vertical line does. No grid of those dies
     * could have fewer. */
    uint64_t columns;
    uint64_t rows;
    /* The number of dies placed, and their total weight. */
    uint64_t dies;
    double weight;
} dicegrid_grid;

typedef struct dicegrid_rect {
    int64_t left_nm;
    int64_t bottom_nm;
    int64_t right_nm;
    int64_t top_nm;
} dicegrid_rect;

/* One die of the job, whether it is placed or left out. */
typedef struct dicegrid_design {
    const char *name;
    double weight;
    /* The good chips that its order takes, or 0 if it has none; and those that the wafers give. */
    uint64_t needed;
    uint64_t delivered;
} dicegrid_design;

/* One copy of a die, in the coordinates of its plate. */
typedef struct dicegrid_die {
    const char *name;
    const char *customer; /* NULL if the die has none. */
    dicegrid_rect outline;
    /* The chip as it comes off the saw. Under dicing plans, it is the smallest chip that a plan can cut. */
    dicegrid_rect chip;
    uint32_t turned; /* 1 if it is turned 90 degrees anticlockwise. */
    uint32_t spare;  /* 1 if it only fills a place that would be empty. */
} dicegrid_die;

/* One exposure of a plate: where the plate's origin lies, from the wafer's centre. */
typedef struct dicegrid_shot {
    int64_t x_nm;
    int64_t y_nm;
} dicegrid_shot;

/* One straight cut or lane on a wafer. */
typedef struct dicegrid_cut {
    /* Its centre line from the wafer's centre, as a rectangle without width or without height. */
    dicegrid_rect line;
    /* The wafers on which it is made. That is all of its plan's, but may be fewer for a cut within a block. */
    uint64_t wafers;
} dicegrid_cut;

/* One way to cut a plate's wafers. Only under dicing plans does a plate have several. */
typedef struct dicegrid_plan {
    uint64_t wafers;
    const dicegrid_cut *cuts;
    size_t cut_count;
} dicegrid_plan;

/* A plate with its wafers. It has no shots and no plans if the job has no wafer. */
typedef struct dicegrid_plate {
    /* The outline, which has the size that `cost` gets. A frame's margins lie left of and below the origin. */
    dicegrid_rect outline;
    const dicegrid_die *dies;
    size_t die_count;
    const dicegrid_shot *shots;
    size_t shot_count;
    const dicegrid_plan *plans;
    size_t plan_count;
} dicegrid_plate;

/* A whole packing. Its dies keep their streets, and each has its copies unless the job may leave dies out. */
typedef struct dicegrid_packing {
    uint32_t size;
    uint32_t dicing;
    const dicegrid_design *designs;
    size_t design_count;
    const dicegrid_plate *plates;
    size_t plate_count;
    /* The wafers that fill the orders, over all plates, and their diameter. Both are 0 if the job has no wafer. */
    uint64_t wafers;
    int64_t wafer_diameter_nm;
} dicegrid_packing;

/* The table that describes a plugin. It must live as long as the process, and so must all that it points to. */
typedef struct dicegrid_plugin {
    uint32_t size;
    uint32_t abi_version;
    /* The name by which a job selects the objective. It may hold ASCII letters, digits, '-' and '_'. */
    const char *name;
    const char *version;
    const char *description;
    /* The parameters, as an array that ends with NULL. A plugin without parameters may leave this NULL. */
    const dicegrid_parameter *const *parameters;

    /* Configures the objective for one job, and describes its goal. `values` follow the order of `parameters`.
     * Returns the objective's state, or NULL after writing why into `error`. An objective without state returns any
     * other pointer, such as its table's address, and has a `destroy` that does nothing.
     * Any thread may call it, and several at once. The arguments live until the call returns. */
    void *(*create)(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error);

    /* Frees a state. It is called once, on any thread, after every other call on that state has returned. */
    void (*destroy)(void *state);

    /* Returns the cost of a plate. The cost must depend on the arguments alone, never fall as width, height, columns or
     * rows grow, and never rise as dies or weight grow. INFINITY rules the plate out; NaN and -INFINITY fail the job.
     * Many threads may call it at once on the same state. `grid` lives until the call returns. */
    double (*cost)(const void *state, const dicegrid_grid *grid);

    /* Optional. Enlarges a grid's size to the outline that its plate gets. A larger grid never gets a smaller outline.
     * The rules for threads and lifetimes are those of `cost`. */
    void (*pad)(const void *state, int64_t *width_nm, int64_t *height_nm);

    /* Optional. Writes why `cost`, `pad` or `packing_cost` failed. The rules for threads and lifetimes are those of
     * `cost`. */
    void (*explain)(const void *state, dicegrid_message *error);

    /* Optional. Returns the cost of a whole packing, which must depend on the arguments alone but need not be monotone.
     * NaN and -INFINITY fail the job. INFINITY rules the packing out. The function may then set `*violation`, which is 1
     * beforehand, to a positive measure of how far the packing is from an allowed one. The search lowers that measure.
     * Many threads may call it at once on the same state. The arguments, and all that `packing` points to, live until
     * the call returns. */
    double (*packing_cost)(const void *state, const dicegrid_packing *packing, double *violation);
} dicegrid_plugin;

#if defined(_WIN32)
#define DICEGRID_EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define DICEGRID_EXPORT __attribute__((visibility("default")))
#else
#define DICEGRID_EXPORT
#endif

/* The entry point, which returns the plugin's table. It is the only name that a plugin should export.
 * Any thread may call it, any number of times. */
DICEGRID_EXPORT const dicegrid_plugin *dicegrid_plugin_v1(void);

#ifdef __cplusplus
}
#endif

#endif
