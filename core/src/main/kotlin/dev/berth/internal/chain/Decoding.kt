package dev.berth.internal.chain

import dev.berth.coding.ContentCoding
import dev.berth.event.CallEvent
import dev.berth.internal.coding.CodingRegistry
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.decoded
import dev.berth.internal.http.excerpt
import dev.berth.message.Headers
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.plus
import java.io.IOException

/** Advertises content codings and undoes them (RFC 9110 §8.4). [custom] ones add to or replace the built-in ones. */
internal class Decoding(private val next: Link, custom: List<ContentCoding> = emptyList()) : Link {
    private val codings = CodingRegistry(custom)

    /** Null until it is known which optional libraries load. */
    @Volatile
    private var offer: Headers? = null

    /** Starts loading the optional libraries now, so that the first call need not wait for them. */
    fun preload() = codings.startLoading()

    override suspend fun send(call: Call, request: Request): StreamedResponse {
        if (!request.options.decompress) return next.send(call, request)
        val offering = when {
            !request.leavesOpen("Accept-Encoding") -> request

            // A range of an encoded body cannot be decoded.
            "Range" in request.headers -> request.plus(NO_CODING)

            else -> request.plus(offer ?: makeOffer(call))
        }
        val response = next.send(call, offering)
        val isEncoded = "Content-Encoding" in response.headers && response.body.length != 0L
        return if (isEncoded) withoutCodings(call, response) else response
    }

    private suspend fun makeOffer(call: Call): Headers {
        awaitLibraries(call)
        return accepting(codings.offer()).also { offer = it }
    }

    private suspend fun awaitLibraries(call: Call) {
        if (!codings.isSettled) call.withinDeadline { codings.settle() }
    }

    private suspend fun withoutCodings(call: Call, response: StreamedResponse): StreamedResponse {
        val names = response.headers.elements("Content-Encoding").map { it.lowercase() }.filter(codings::isCoding)
        if (names.isEmpty()) return response
        if (offer == null && names.any(codings::needsLibrary)) awaitLibraries(call)
        call.reporter.report(CallEvent.Type.DECODING, response) { excerpt(names.joinToString()) }
        // Failing only when the body is read leaves the head to a caller, or to a redirect, that wants no more.
        val decoders = when {
            names.size > MAX_CODINGS -> listOf { throw IOException("it has more than $MAX_CODINGS codings") }
            else -> names.asReversed().map { name -> { codings.newDecoder(name) } }
        }
        return call.decoded(response, decoders)
    }

    private companion object {
        const val MAX_CODINGS = 5
        val NO_CODING = accepting("identity")

        fun accepting(offer: String) = Headers(listOf("Accept-Encoding", offer))
    }
}
