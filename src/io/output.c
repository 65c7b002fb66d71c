#include "io/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

volery_status output_open(Output *output, const char *path, volery_error *error) {
    *output = (Output){.name = path};
    if (strlen(path) >= sizeof output->path)
        return file_error(error, ENAMETOOLONG, "write", "the output");
    if (!realpath(path, output->path))
        snprintf(output->path, sizeof output->path, "%s", path);
    struct stat old;
    const bool exists = stat(output->path, &old) == 0;
    if (!exists && errno != ENOENT)
        return file_error(error, errno, "write", path);
    if (exists && !S_ISREG(old.st_mode))
        return BAD_INPUT(error, "%s: cannot write: it is %s", path,
                         S_ISDIR(old.st_mode) ? "a directory" : "not a regular file");
    if (exists && access(output->path, W_OK) != 0)
        return file_error(error, errno, "write", path);

    const char *slash = strrchr(output->path, '/');
    const int folder = slash ? (int)(slash - output->path) + 1 : 0;
    for (int attempt = 0; !output->file; attempt++) {
        snprintf(output->temporary, sizeof output->temporary, "%.*s.volery-%ld-%d.part", folder,
                 output->path, (long)getpid(), attempt);
        output->file = fopen(output->temporary, "w+bxe");
        if (!output->file && errno != EEXIST)
            return file_error(error, errno, "write", path);
    }
    /* Some file systems have no modes, and the file is as good without. */
    if (exists)
        (void)fchmod(fileno(output->file), old.st_mode & 0777);
    return VOLERY_OK;
}

volery_status output_close(Output *output, volery_status status, volery_error *error) {
    FILE *file = output->file;
    if (status == VOLERY_OK && (fflush(file) != 0 || ferror(file) || fsync(fileno(file)) != 0))
        status = file_error(error, errno ? errno : EIO, "write", output->name);
    if (fclose(file) != 0 && status == VOLERY_OK)
        status = file_error(error, errno, "write", output->name);
    output->file = NULL;
    if (status == VOLERY_OK && rename(output->temporary, output->path) != 0)
        status = file_error(error, errno, "write", output->name);
    if (status != VOLERY_OK)
        unlink(output->temporary);
    return status;
}

volery_status output_check(const char *path, volery_error *error) {
    Output output;
    TRY(output_open(&output, path, error));
    output_close(&output, VOLERY_BAD_INPUT, NULL);
    return VOLERY_OK;
}
