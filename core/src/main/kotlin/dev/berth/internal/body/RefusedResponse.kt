package dev.berth.internal.body

import dev.berth.internal.threads.onEngine
import dev.berth.message.HttpException
import dev.berth.message.Response
import dev.berth.message.StreamedResponse
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.isActive
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration.Companion.seconds

private const val MAX_EXPLANATION_BYTES = 64 shl 10
private val EXPLANATION_PATIENCE = 1.seconds

/**
 * A [failure] that a streamed [response] was turned into by code that cannot suspend, and so could not read the
 * server's explanation. Whoever is about to release the response does that.
 */
internal class RefusedResponse(private val response: StreamedResponse, private val failure: HttpException) {
    /** Puts the start of the body on the failure, unless someone else has begun to read it. */
    suspend fun keepExplanation() {
        if (response.body.isStarted || failure.response != null || !currentCoroutineContext().isActive) return
        response.transfer.threads.onEngine { readStart() }
    }

    private suspend fun readStart() {
        val start = ByteArray(minOf(MAX_EXPLANATION_BYTES, response.request.options.maxBufferedBytes))
        var size = 0
        withTimeoutOrNull(EXPLANATION_PATIENCE) {
            try {
                while (size < start.size) {
                    val count = response.body.source.read(start, size, start.size - size)
                    if (count < 0) break
                    size += count
                }
            } catch (unreadable: HttpException) {
                failure.addSuppressed(unreadable)
            }
        }
        failure.explanation = Response(response, start.copyOf(size))
    }
}
