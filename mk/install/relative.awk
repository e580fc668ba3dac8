# Prints the path from the folder `from` to `to`, both absolute. The realpath of macOS cannot.
function parts(path, list,    all, count, total, k) {
    total = split(path, all, "/")
    for (k = 1; k <= total; k++) {
        if (all[k] == "..") count -= count > 0
        else if (all[k] != "" && all[k] != ".") list[++count] = all[k]
    }
    return count
}
BEGIN {
    depth = parts(from, here); length_to = parts(to, there)
    for (shared = 0; shared < depth && here[shared + 1] == there[shared + 1]; ) shared++
    for (k = shared; k < depth; k++) printf "../"
    for (k = shared + 1; k <= length_to; k++) printf "%s/", there[k]
    print "."
}
