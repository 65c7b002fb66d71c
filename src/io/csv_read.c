#include "io/csv.h"

#include "base/number.h"
#include "io/table.h"

#include <string.h>
#include <strings.h>

enum { ID, MEMORY, CHANNEL, X, Y, Z, VX, VY, VZ, COLUMNS, ABSENT = -1, MAX_PREAMBLE = 100 };

static const char *const names[COLUMNS] = {"id", "memory", "channel", "x", "y",
                                           "z",  "vx",     "vy",      "vz"};

typedef struct Reader {
    Table *table;
    const Common *common;
    int field[COLUMNS];
    size_t named, width; /* the header's fields up to its last named one, and all of them */
    char delimiter;
    char decimal_mark; /* 0 until a number has shown it */
} Reader;

/* Sets `*found` if the record, cut at `delimiter`, names x and y. */
static volery_status try_header(Reader *reader, char delimiter, bool *found, volery_error *error) {
    Table *table = reader->table;
    /* NumPy writes its header as a comment. */
    table_split(table, table->record + strspn(table->record, "#"), delimiter);
    const char *repeated = NULL;
    for (int column = 0; column < COLUMNS; column++) {
        reader->field[column] = ABSENT;
        for (size_t k = 0; k < table->field_count; k++) {
            reader->named = *table->fields[k] ? k + 1 : reader->named;
            if (strcasecmp(table->fields[k], names[column]) != 0)
                continue;
            repeated = reader->field[column] == ABSENT ? repeated : names[column];
            reader->field[column] = (int)k;
        }
    }
    reader->delimiter = delimiter;
    reader->width = table->field_count;
    /* "x and y of the flock" is a title. Blanks delimit only a line that no mark does. */
    *found = reader->field[X] != ABSENT && reader->field[Y] != ABSENT &&
             (delimiter != ' ' || !strpbrk(table->record, ",;|"));
    if (*found && repeated)
        return BAD_INPUT(error, "two columns are named '%s'", repeated);
    return VOLERY_OK;
}

static volery_status check_columns(const Reader *reader, volery_error *error) {
    const int dimensions = reader->common->world.dimensions;
    if (dimensions == 3 && reader->field[Z] == ABSENT)
        return BAD_INPUT(error, "the world is 3D, but there is no column 'z'");
    if (dimensions == 2 && (reader->field[Z] != ABSENT || reader->field[VZ] != ABSENT))
        return BAD_INPUT(error, "there is a column '%s', but world.size has two lengths",
                         reader->field[Z] != ABSENT ? "z" : "vz");
    for (int axis = 1; axis < dimensions; axis++)
        if ((reader->field[VX + axis] == ABSENT) != (reader->field[VX] == ABSENT))
            // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): there are at most 3 axes
            return BAD_INPUT(error, "the column '%s' is missing: give all of a velocity, or none",
                             names[reader->field[VX] == ABSENT ? VX : VX + axis]);
    return VOLERY_OK;
}

static volery_status find_header(Reader *reader, bool *found, volery_error *error) {
    for (const char *delimiter = ",;\t| "; *delimiter && !*found; delimiter++)
        TRY(try_header(reader, *delimiter, found, error));
    return *found ? check_columns(reader, error) : VOLERY_OK;
}

/* A file that used both marks could mean thousands by one of them, so it must keep to one. */
static volery_status read_number(Reader *reader, int column, double *value, volery_error *error) {
    if (reader->field[column] == ABSENT)
        return VOLERY_OK;
    char *text = reader->table->fields[reader->field[column]];
    if (!*text)
        return BAD_INPUT(error, "%s is missing", names[column]);
    char *mark = strpbrk(text, ".,");
    if (mark && !reader->decimal_mark)
        reader->decimal_mark = *mark;
    if (mark && strchr(text, reader->decimal_mark == '.' ? ',' : '.'))
        return BAD_INPUT(error,
                         "%s is '%.40s', but the file's decimal mark is '%c'; use one mark "
                         "throughout, and no thousands separator",
                         names[column], text, reader->decimal_mark);
    if (mark && column <= CHANNEL && strlen(mark) == 4 && strcmp(mark + 1, "000") == 0)
        return BAD_INPUT(error,
                         "%s is '%.40s', which could be a decimal or thousands; write it "
                         "with digits alone",
                         names[column], text);
    if (mark)
        *mark = '.';
    if (!number_parse(text, value))
        return BAD_INPUT(error, "%s must be a finite number, not '%.40s'", names[column], text);
    return VOLERY_OK;
}

static volery_status read_row(Reader *reader, State *state, volery_error *error) {
    Table *table = reader->table;
    /* NumPy writes its header as it was typed, and its rows with blanks. */
    const bool blanks = state->count == 0 && !strpbrk(table->record, ",;\t|") &&
                        strchr(table->record + strspn(table->record, " "), ' ');
    if (table->record[0] == '#')
        return VOLERY_OK;
    if (blanks)
        reader->delimiter = ' ';
    table_split(table, table->record, reader->delimiter);
    size_t filled = table->field_count;
    while (filled && !*table->fields[filled - 1])
        filled--;
    if (filled == 0)
        return VOLERY_OK;
    if (table->field_count < reader->named || filled > reader->width)
        return BAD_INPUT(error, "the row has %zu fields, but the header has %zu",
                         table->field_count, reader->named);

    Agent agent = {.id = (double)state->count, .channel = NAN};
    TRY(read_number(reader, ID, &agent.id, error));
    if (reader->common->remembers)
        TRY(read_number(reader, MEMORY, &agent.memory, error));
    TRY(read_number(reader, CHANNEL, &agent.channel, error));
    for (int axis = 0; axis < 3; axis++) {
        TRY(read_number(reader, X + axis, &agent.position[axis], error));
        TRY(read_number(reader, VX + axis, &agent.velocity[axis], error));
    }
    return state_append(state, reader->common, &agent, error);
}

static volery_status read_rows(Reader *reader, State *state, volery_error *error) {
    Table *table = reader->table;
    bool found = false, done = false;
    for (;;) {
        TRY(table_next(table, &done, error));
        if (!found && (done || table->line > MAX_PREAMBLE))
            return BAD_INPUT(error, "%s:1: no header names the columns x and y", table->path);
        if (done)
            break;
        const volery_status status =
            found ? read_row(reader, state, error) : find_header(reader, &found, error);
        if (status != VOLERY_OK) {
            error_prefix(error, "%s:%zu", table->path, table->line);
            return status;
        }
    }
    const volery_status status = state_finish(state, error);
    if (status != VOLERY_OK)
        error_prefix(error, "%s", table->path);
    return status;
}

volery_status csv_read(const char *path, const Common *common, State *state, volery_error *error) {
    Reader reader = {.common = common};
    TRY(table_open(path, &reader.table, error));
    const volery_status status = read_rows(&reader, state, error);
    table_close(reader.table);
    return status;
}
