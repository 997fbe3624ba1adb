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
 * Memory: whoever allocates frees. Strings are UTF-8 and end in NUL.
 * No function may unwind or longjmp into the host.
 */
#ifndef DICEGRID_PLUGIN_H
#define DICEGRID_PLUGIN_H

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

    /* Optional. Writes why `cost` or `pad` failed. The rules for threads and lifetimes are those of `cost`. */
    void (*explain)(const void *state, dicegrid_message *error);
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
