/* The objective area, until its parameter `vice` names a way to misbehave. With -DAT_LOAD=STATEMENT, it misbehaves
 * when it is loaded. */
#include "dicegrid_plugin.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const VICES[] = {"none", "crash", "abort",  "exit", "overflow", "hang", "spin", "freeze",
                                    "slow", "hog",   "leak", "chat", "spawn",    "late", "ponder", NULL};
enum vice { NONE, CRASH, ABORT, EXIT, OVERFLOW, HANG, SPIN, FREEZE, SLOW, HOG, LEAK, CHAT, SPAWN, LATE, PONDER };

#ifdef AT_LOAD
__attribute__((constructor)) static void at_load(void) {
    AT_LOAD;
}
#endif

static void *volatile kept;

static void take(size_t mebibytes) {
    kept = memset(malloc(mebibytes << 20), 1, mebibytes << 20);
}

static int descend(volatile char *above) {
    volatile char frame[512] = {0};
    return above ? descend(frame) + frame[0] : 0;
}

static void *create(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error) {
    enum vice *vice = malloc(sizeof *vice);
    for (*vice = NONE; VICES[*vice + 1] && strcmp(VICES[*vice], values[0].text); ++*vice) {
    }
    if (*vice == LEAK) {
        take(10);
    }
    if (*vice == PONDER) {
        sleep(1);
    }
    if (*vice == CHAT) {
        printf("a word from the plugin, which read %d\n", getchar());
    }
    return vice;
}

static void destroy(void *vice) {
    free(vice);
}

static double cost(const void *state, const dicegrid_grid *grid) {
    static _Atomic long calls;
    switch (*(const enum vice *)state) {
    case LATE:
        /* Beyond the samples that come before the search. */
        if (++calls < 20000) {
            break;
        }
        /* fall through */
    case CRASH:
        *(volatile int *)kept = *(volatile int *)8;
        break;
    case ABORT:
        abort();
    case EXIT:
        exit(0);
    case OVERFLOW:
        return descend("");
    case SPAWN:
        fork();
        /* fall through */
    case HANG:
        for (;;) {
            pause();
        }
    case SPIN:
        for (;;) {
            kept = NULL;
        }
    case FREEZE:
        raise(SIGSTOP);
        break;
    case SLOW:
        usleep(50000);
        break;
    case HOG:
        /* It stops at 2 GB, in case nothing else stops it. */
        for (int round = 0; round < 250; round++) {
            take(8);
        }
        abort();
    default:
        break;
    }
    return (double)grid->width_nm * (double)grid->height_nm / 1e6;
}

static const dicegrid_parameter vice = {sizeof vice, DICEGRID_TEXT, "vice", "how it misbehaves", "none"};
static const dicegrid_parameter *const parameters[] = {&vice, NULL};

static const dicegrid_plugin plugin = {
    .size = sizeof plugin,
    .abi_version = DICEGRID_ABI_VERSION,
    .name = "unruly",
    .version = "1.0.0",
    .description = "The area, or trouble",
    .parameters = parameters,
    .create = create,
    .destroy = destroy,
    .cost = cost,
};

const dicegrid_plugin *dicegrid_plugin_v1(void) {
    return &plugin;
}
