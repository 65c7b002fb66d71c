// Blended so that it multiplies the target by `kept`.
uniform float kept;
out vec4 result;

void main() {
    result = vec4(kept);
}
