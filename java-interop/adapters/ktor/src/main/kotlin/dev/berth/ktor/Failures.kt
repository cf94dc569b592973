package dev.berth.ktor

import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.Phase
import io.ktor.client.network.sockets.ConnectTimeoutException
import io.ktor.client.plugins.HttpRequestTimeoutException
import kotlinx.coroutines.CancellationException
import java.io.IOException
import java.net.ConnectException
import java.net.ProtocolException
import java.net.SocketTimeoutException
import java.net.UnknownHostException
import javax.net.ssl.SSLException
import javax.net.ssl.SSLHandshakeException

/** What Ktor's users and plugins catch. The message stays Berth's, since Ktor's own would show the URL's secrets. */
internal fun HttpException.toKtorFailure(): Throwable = when (kind) {
    Kind.TIMEOUT -> toKtorTimeout()
    Kind.UNKNOWN_HOST -> UnknownHostException(message).initCause(this)
    Kind.UNREACHABLE -> ConnectException(message).initCause(this)
    Kind.CERTIFICATE -> SSLHandshakeException(message).initCause(this)
    Kind.TLS -> SSLException(message, this)
    Kind.PROTOCOL -> ProtocolException(message).initCause(this)
    Kind.LOCAL_IO -> failureOfRequestBody() ?: IOException(message, this)
    else -> IOException(message, this)
}

/** Ktor's SSE session takes a failure for the end of the stream, unless its root cause is a socket timeout. */
internal fun HttpException.toKtorBodyFailure(): Throwable {
    val isEventStream = head?.headers?.get("Content-Type")?.startsWith("text/event-stream", ignoreCase = true) == true
    if (kind != Kind.TIMEOUT || !isEventStream) return toKtorFailure()
    return SocketTimeoutException(message).also { it.addSuppressed(this) }
}

/** Only the message tells the `timeout` of a whole call from the timeouts of its phases. */
private fun HttpException.toKtorTimeout(): Throwable = when {
    message.orEmpty().startsWith("The call took longer") -> HttpRequestTimeoutException(redactedUrl, null, this)
    phase < Phase.SEND -> ConnectTimeoutException(message.orEmpty(), this)
    else -> SocketTimeoutException(message).initCause(this)
}

/** What the user's own body threw comes back as it is, unless it would pass for a cancellation of the caller. */
private fun HttpException.failureOfRequestBody(): Throwable? =
    cause?.takeUnless { it is IOException || it is CancellationException }
