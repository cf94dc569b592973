package dev.berth.internal.coding

import dev.berth.coding.Decoder
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.protocolFault
import dev.berth.message.Headers

private const val MAX_COMPRESSIONS = 2

/** What `Transfer-Encoding` says (RFC 9112 §6.1). A coding that cannot be undone is refused, never passed on. */
internal class TransferCodings(headers: Headers) {
    private val names = headers.elements("Transfer-Encoding").map { it.lowercase() }.filter { it != "identity" }

    val isChunked: Boolean = names.lastOrNull() == "chunked"

    /** In the order in which they are undone. A server and its gateway may each name `chunked` for one framing. */
    val compressions: List<() -> Decoder> = names.dropLastWhile { it == "chunked" }.asReversed().map { name ->
        when (name) {
            "gzip", "x-gzip" -> ::GzipDecoder
            "deflate" -> ::DeflateDecoder
            "compress", "x-compress" -> ::CompressDecoder
            else -> refuse()
        }
    }

    init {
        if (compressions.size > MAX_COMPRESSIONS) refuse()
    }

    private fun refuse(): Nothing =
        throw protocolFault("The transfer coding ${excerpt(names.joinToString())} cannot be undone")
}
