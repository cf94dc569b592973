package dev.berth.coding

import dev.berth.internal.http.requireToken
import java.util.function.Supplier

/**
 * A content coding that a client can undo (RFC 9110 §8.4.1). It replaces a built-in one of the same name.
 * Throws [IllegalArgumentException] if [name] is no token, or is `identity` or `*`.
 */
public class ContentCoding(
    name: String,
    /** Whether `Accept-Encoding` offers it. A body in this coding is decoded either way. */
    public val isAdvertised: Boolean,
    private val newDecoder: Supplier<Decoder>,
) {
    /** As in `Content-Encoding`, in lower case. */
    public val name: String = name.lowercase()

    init {
        requireToken(name, "A coding's name")
        require(this.name != "identity" && name != "*") { "\"$name\" is reserved, and cannot be a coding's name" }
    }

    /** A decoder for one body. The caller closes it. */
    public fun newDecoder(): Decoder = newDecoder.get()

    /** The [name]. */
    override fun toString(): String = name
}
