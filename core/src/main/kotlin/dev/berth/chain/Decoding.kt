package dev.berth.chain

import dev.berth.coding.DecodedSource
import dev.berth.coding.Decoder
import dev.berth.coding.DeflateDecoder
import dev.berth.coding.GzipDecoder
import dev.berth.engine.Call
import dev.berth.engine.Link
import dev.berth.event.Event
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import dev.berth.message.excerpt
import java.io.IOException

/** Advertises content codings and undoes them (RFC 9110 §8.4). */
internal class Decoding(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        if (!request.options.decompress) return next.send(call, request)
        val response = next.send(call, advertise(request))
        if ("Content-Encoding" !in response.headers || response.body.length == 0L) return response
        val codings = response.headers.elements("Content-Encoding").map { it.lowercase() }.filter { it != "identity" }
        if (codings.isEmpty()) return response
        call.reporter.report(Event.Type.DECODING, response) { excerpt(codings.joinToString()) }
        // Failing only when the body is read leaves the head to a caller, or to a redirect, that wants no more.
        val decoders = when {
            codings.size > MAX_CODINGS -> listOf { throw IOException("it has more than $MAX_CODINGS codings") }
            else -> codings.asReversed().map { coding -> { decoderFor(coding) } }
        }
        val source = decoders.fold(response.body.source) { encoded, decoder ->
            DecodedSource(encoded, response, decoder)
        }
        call.own(source)
        return StreamedResponse(response, source)
    }

    /** A range of an encoded body cannot be decoded, so a range request offers no coding. */
    private fun advertise(request: Request): Request {
        if (!request.leavesOpen("Accept-Encoding")) return request
        val offer = if ("Range" in request.headers) "identity" else "gzip, deflate"
        return request.copy(headers = request.headers.newBuilder().apply { append("Accept-Encoding", offer) }.build())
    }

    private fun decoderFor(coding: String): Decoder = when (coding) {
        "gzip" -> GzipDecoder()
        "deflate" -> DeflateDecoder()
        else -> throw IOException("its coding ${excerpt(coding)} is unknown; decompress = false gives the raw bytes")
    }

    private companion object {
        const val MAX_CODINGS = 5
    }
}
