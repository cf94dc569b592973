package dev.berth.jackson;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Says where and why Jackson refused a text. Its own messages quote the input, so they are left out. */
final class Refusal {
    private final StringBuilder path = new StringBuilder();
    private String position = "";

    /** Adds a step of the path: a property, or else an index unless that is negative. */
    void descend(@Nullable String property, int index) {
        if (property != null) {
            path.append('.').append(property);
        } else if (index >= 0) {
            path.append('[').append(index).append(']');
        }
    }

    void locate(int line, int column) {
        if (line > 0) {
            position = "line " + line + ", column " + column + ", ";
        }
    }

    IOException because(String reason, Exception failure) {
        String type = failure.getClass().getSimpleName();
        IOException refusal = new IOException("At " + position + "path $" + path + ": " + reason + " (" + type + ")");
        refusal.setStackTrace(failure.getStackTrace());
        return refusal;
    }

    static String mismatch(@Nullable Class<?> target) {
        return "the input does not fit " + (target == null ? "the type" : target.getSimpleName());
    }
}
