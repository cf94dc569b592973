package dev.berth.event

import dev.berth.internal.settings.requireAtLeast
import java.util.function.Consumer

/**
 * Gives `log` one message for each call, when that has ended. Credentials, cookies and query values are hidden, as are
 * the values of body fields with names such as `password` or `access_token`.
 *
 * `log` runs on a worker and may block. What it throws is ignored. `send` and `stream` wait up to 1 s for it.
 */
public class CallLogger private constructor(
    @get:JvmSynthetic internal val level: Level,
    @get:JvmSynthetic internal val maxBodyBytes: Int,
    @get:JvmSynthetic internal val secretNames: Set<String>,
    @get:JvmSynthetic internal val log: Consumer<String>,
) {
    /** At [Level.BODIES], the first `maxBodyBytes` of each body are shown. */
    @JvmOverloads
    public constructor(level: Level = Level.LINE, maxBodyBytes: Int = 1024, log: Consumer<String>) :
        this(level, maxBodyBytes.requireAtLeast(1, "maxBodyBytes"), emptySet(), log)

    /** A logger that also hides the headers and body fields with these [names], whatever their case. */
    public fun hiding(vararg names: String): CallLogger =
        CallLogger(level, maxBodyBytes, secretNames + names.map { it.lowercase() }, log)

    /** How much a message says. */
    public enum class Level {
        /** One line: the method, the URL, the status or failure, the time taken and the body's size. */
        LINE,

        /** That line, and a line for each header of the last request and its response. */
        HEADERS,

        /** Those, and the start of each body that is text. */
        BODIES,
    }
}
