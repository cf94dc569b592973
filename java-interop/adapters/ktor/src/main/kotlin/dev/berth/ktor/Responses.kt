package dev.berth.ktor

import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import io.ktor.http.HttpProtocolVersion
import io.ktor.http.HttpStatusCode
import io.ktor.utils.io.ByteChannel
import io.ktor.utils.io.ByteReadChannel
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Job
import kotlinx.coroutines.launch
import kotlin.coroutines.CoroutineContext

/** HTTP/2 has no reason phrase, so the standard one stands in. */
internal val ResponseHead.ktorStatus: HttpStatusCode
    get() = if (reason.isEmpty()) HttpStatusCode.fromValue(status) else HttpStatusCode(status, reason)

internal val ResponseHead.ktorVersion: HttpProtocolVersion
    get() = when (version) {
        HttpVersion.HTTP_1_0 -> HttpProtocolVersion.HTTP_1_0
        HttpVersion.HTTP_1_1 -> HttpProtocolVersion.HTTP_1_1
        HttpVersion.HTTP_2 -> HttpProtocolVersion.HTTP_2_0
    }

/** The body as it arrives. [release] runs once: at its end, or when it fails, or when it or [call] is cancelled. */
internal fun StreamedResponse.bodyChannel(call: CoroutineContext, release: () -> Unit): ByteReadChannel {
    val channel = ByteChannel()
    // Undispatched, so that a body that came with its head is in the channel at once, with no change of thread.
    val copying = CoroutineScope(call).launch(start = CoroutineStart.UNDISPATCHED) {
        val failure = runCatching { body.writeTo(channel.asSink()) }.exceptionOrNull()
        // First, so that a reader who sees the end finds the slot free.
        release()
        when (failure) {
            null -> channel.close()
            is HttpException -> channel.cancel(failure.toKtorBodyFailure())
            else -> channel.cancel(failure)
        }
    }
    return if (copying.isCompleted) channel else ArrivingBody(channel, copying)
}

/** A plain channel tells its writer of a cancellation at the next write, which a silent server would put off. */
private class ArrivingBody(private val channel: ByteChannel, private val copying: Job) : ByteReadChannel by channel {
    override fun cancel(cause: Throwable?) {
        channel.cancel(cause)
        copying.cancel()
    }
}
