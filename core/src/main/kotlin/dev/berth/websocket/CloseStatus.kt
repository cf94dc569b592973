package dev.berth.websocket

import dev.berth.internal.http.excerpt

/** What the server said in closing a WebSocket. */
public class CloseStatus internal constructor(
    /** The code (RFC 6455 §7.4): 1000 for a normal end, and 1005 if the server gave none. */
    public val code: Int,
    /** The reason, which may be empty. */
    public val reason: String,
) {
    override fun equals(other: Any?): Boolean = other is CloseStatus && code == other.code && reason == other.reason

    override fun hashCode(): Int = code * 31 + reason.hashCode()

    /** The code, and the start of the reason. */
    override fun toString(): String = if (reason.isEmpty()) "$code" else "$code ${excerpt(reason)}"
}
