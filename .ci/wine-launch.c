/* wine-launch PROGRAM [ARGUMENT...]: runs a program, and writes its exit status to the file that
 * STATUS_FILE names.
 *
 * The status of Wine's Unix process will not do. Wine's server kills one that takes over half a second
 * to go after its program has ended, as on a busy machine. A program that is killed from Unix before it
 * ends has the status 0, so check what it wrote too. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

/* Wine puts this program's own name in quotes. */
static wchar_t *arguments(void) {
    wchar_t *rest = GetCommandLineW();
    rest += 1 + wcscspn(rest + 1, L"\"") + 1;
    return rest + wcsspn(rest, L" ");
}

int main(void) {
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION process;
    DWORD status = 127;
    if (CreateProcessW(NULL, arguments(), NULL, NULL, TRUE, 0, NULL, NULL, &startup, &process)) {
        WaitForSingleObject(process.hProcess, INFINITE);
        GetExitCodeProcess(process.hProcess, &status);
    } else {
        fprintf(stderr, "cannot start %ls: error %lu\n", arguments(), GetLastError());
    }
    FILE *file = _wfopen(_wgetenv(L"STATUS_FILE"), L"wb");
    if (!file) return 1;
    /* Unix keeps only the low byte, in which a crash could read as success. */
    fprintf(file, "%lu", status > 255 ? 255 : status);
    return fclose(file);
}
