#include "schema/yaml.h"

#include "base/text.h"

static void write_inline(Text *text, const Node *node) {
    if (node->kind == NODE_SCALAR) {
        text_add(text, "%s", node->text);
        return;
    }
    const bool is_map = node->kind == NODE_MAP;
    text_add(text, is_map ? "{" : "[");
    for (const Node *child = node->first; child; child = child->next) {
        if (is_map)
            text_add(text, "%s: ", child->key);
        write_inline(text, child);
        if (child->next)
            text_add(text, ", ");
    }
    text_add(text, is_map ? "}" : "]");
}

/* Maps take a line for each key, and lists of maps a line for each item. */
static bool is_block(const Node *node) {
    return node->first && (node->kind == NODE_MAP || node->first->kind == NODE_MAP);
}

static void write_block(Text *text, const Node *node, int indent) {
    for (const Node *child = node->first; child; child = child->next) {
        if (node->kind == NODE_MAP && is_block(child)) {
            text_add(text, "%*s%s:\n", indent, "", child->key);
            write_block(text, child, indent + 2);
            continue;
        }
        text_add(text, "%*s%s%s ", indent, "", child->key, node->kind == NODE_MAP ? ":" : "-");
        write_inline(text, child);
        text_add(text, "\n");
    }
}

volery_status yaml_write(const Node *node, bool one_line, char **text, volery_error *error) {
    Text written = {0};
    if (!one_line && is_block(node))
        write_block(&written, node, 0);
    else
        write_inline(&written, node);
    return text_finish(&written, text, error);
}
