/* The objective area, as a DLL that needs a second one beside it. It prints in each way that Windows has, and reads
 * standard input. With its parameter `vice` it crashes, or starts a process and hangs. */
#include "dicegrid_plugin.h"

#include <stdio.h>
#include <string.h>
#include <windows.h>

#ifdef HELPER
__declspec(dllexport) double area_of(const dicegrid_grid *grid) {
    return (double)grid->width_nm * (double)grid->height_nm / 1e6;
}
#else
__declspec(dllimport) double area_of(const dicegrid_grid *grid);

static void *create(const dicegrid_value *values, dicegrid_goal *goal, dicegrid_message *error) {
    printf("printed with msvcrt, which read %d\n", getchar());
    fflush(stdout);
    HMODULE ucrt = LoadLibraryA("ucrtbase.dll");
    ((int (*)(const char *))GetProcAddress(ucrt, "puts"))("printed with ucrt");
    ((int (*)(void *))GetProcAddress(ucrt, "fflush"))(NULL);
    DWORD written;
    WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), "printed with WriteFile\n", 23, &written, NULL);

    if (!strcmp(values[0].text, "crash")) {
        *(volatile int *)8 = 1;
    }
    if (!strcmp(values[0].text, "spawn")) {
        char command[] = "cmd.exe /c for /l %i in (0,0,1) do @rem child-of-a-plugin";
        STARTUPINFOA startup = {sizeof startup};
        PROCESS_INFORMATION process;
        CreateProcessA(NULL, command, NULL, NULL, FALSE, 0, NULL, NULL, &startup, &process);
        Sleep(INFINITE);
    }
    static int state;
    return &state;
}

static void destroy(void *state) {
}

static double cost(const void *state, const dicegrid_grid *grid) {
    return area_of(grid);
}

static const dicegrid_parameter vice = {sizeof vice, DICEGRID_TEXT, "vice", "how it misbehaves", "none"};
static const dicegrid_parameter *const parameters[] = {&vice, NULL};

static const dicegrid_plugin plugin = {
    .size = sizeof plugin,
    .abi_version = DICEGRID_ABI_VERSION,
    .name = "noisy",
    .version = "1.0.0",
    .description = "The area, with noise",
    .parameters = parameters,
    .create = create,
    .destroy = destroy,
    .cost = cost,
};

const dicegrid_plugin *dicegrid_plugin_v1(void) {
    return &plugin;
}
#endif
