#include "cli/setup.h"
#include "schema/yaml.h"

#include "base/number.h"

#include <stdlib.h>
#include <string.h>

/* A scene's scalars are numbers and plain words, so JSON needs only quotes round the words.
 * Printing the numbers as they stand keeps all 64 bits of a seed, which jansson's integers would
 * not. */
static void print_node(const Node *node) {
    double number = 0;
    if (node->kind == NODE_SCALAR) {
        printf(number_parse(node->text, &number) ? "%s" : "\"%s\"", node->text);
        return;
    }
    putchar(node->kind == NODE_MAP ? '{' : '[');
    for (const Node *child = node->first; child; child = child->next) {
        if (node->kind == NODE_MAP)
            printf("\"%s\": ", child->key);
        print_node(child);
        fputs(child->next ? ", " : "", stdout);
    }
    putchar(node->kind == NODE_MAP ? '}' : ']');
}

static void explain(const volery_parameter *parameter, void *context) {
    (void)context;
    printf("%s: %.60s\n    %s", parameter->key, parameter->value, parameter->help);
    if (parameter->is_number)
        printf(" (from %g to %g)", parameter->minimum, parameter->maximum);
    for (size_t k = 0; parameter->choices && parameter->choices[k]; k++)
        printf("%s%s%s", k ? ", " : " (", parameter->choices[k],
               parameter->choices[k + 1] ? "" : ")");
    putchar('\n');
}

static volery_status show(const Arguments *arguments, const volery_scene *scene,
                          volery_error *error) {
    if (argument(arguments, "explain") && !argument(arguments, "json"))
        return volery_scene_visit(scene, explain, NULL, error);
    char *text = NULL;
    Node *tree = NULL;
    TRY(volery_scene_get(scene, "", &text, error));
    const volery_status status =
        argument(arguments, "json") ? yaml_read(text, strlen(text), NULL, &tree, error) : VOLERY_OK;
    if (tree)
        print_node(tree);
    if (status == VOLERY_OK)
        fputs(tree ? "\n" : text, stdout);
    node_free(tree);
    free(text);
    return status;
}

static volery_status run(Arguments *arguments, volery_error *error) {
    volery_scene *scene = NULL;
    TRY(setup_scene(arguments, &scene, error));
    const volery_status status = show(arguments, scene, error);
    volery_scene_free(scene);
    return status;
}

static const Option options[] = {{"explain", NULL, "list each key with its meaning and limits"},
                                 {0}};

const Command show_command = {
    "show",
    "SCENE",
    "the scene with every default filled in",
    "Prints a scene with every default filled in. The output is a scene file.",
    (const Option *const[]){scene_options, options, json_option, NULL},
    run};
