package dev.berth.ktor

import dev.berth.message.HttpException
import dev.berth.message.HttpException.CertificateProblem
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpException.Timeout
import dev.berth.message.Phase
import io.ktor.client.network.sockets.ConnectTimeoutException
import io.ktor.client.plugins.HttpRequestTimeoutException
import io.ktor.utils.io.charsets.TooLongLineException
import kotlinx.coroutines.CancellationException
import java.io.EOFException
import java.io.IOException
import java.net.ConnectException
import java.net.ProtocolException
import java.net.SocketTimeoutException
import java.nio.channels.UnresolvedAddressException
import java.security.cert.CertificateException
import javax.net.ssl.SSLException

/** What Ktor's CIO engine throws. The message stays Berth's, since Ktor's own would show the URL's secrets. */
internal fun HttpException.toKtorFailure(): Throwable = when (kind) {
    Kind.TIMEOUT -> toKtorTimeout()
    Kind.UNKNOWN_HOST -> UnresolvedHostException(this)
    Kind.UNREACHABLE -> ConnectException(message).initCause(this)
    Kind.PROXY -> toProxyFailure()
    Kind.CERTIFICATE, Kind.TLS -> toTlsFailure()
    Kind.CONNECTION_LOST -> if (cause == null) EOFException(message).initCause(this) else IOException(message, this)
    Kind.PROTOCOL, Kind.LIMIT -> toParsingFailure()
    Kind.LOCAL_IO -> failureOfRequestBody() ?: IOException(message, this)
    else -> IOException(message, this)
}

/** Ktor's SSE session takes a failure for the end of the stream, unless its root cause is a socket timeout. */
internal fun HttpException.toKtorBodyFailure(): Throwable {
    val isEventStream = head?.headers?.get("Content-Type")?.startsWith("text/event-stream", ignoreCase = true) == true
    if (kind != Kind.TIMEOUT || !isEventStream) return toKtorFailure()
    return SocketTimeoutException(message).also { it.addSuppressed(this) }
}

/** CIO's connecting ends with the TCP handshake. After that, any wait is one for the socket. */
private fun HttpException.toKtorTimeout(): Throwable = when {
    timeout == Timeout.CALL -> HttpRequestTimeoutException(redactedUrl, null, this)
    phase < Phase.PROXY -> ConnectTimeoutException(message.orEmpty(), this)
    else -> SocketTimeoutException(message).initCause(this)
}

private fun HttpException.toProxyFailure(): Throwable = when (phase) {
    Phase.DNS -> UnresolvedHostException(this)
    Phase.CONNECT -> ConnectException(message).initCause(this)
    else -> IOException(message, this)
}

private fun HttpException.toTlsFailure(): Throwable = when (certificateProblem) {
    CertificateProblem.UNTRUSTED, CertificateProblem.NOT_PINNED -> CertificateException(message, this)
    else -> ifPresent("io.ktor.network.tls.TLSException", message, this) ?: SSLException(message, this)
}

private fun HttpException.toParsingFailure(): Throwable = when {
    phase == Phase.BODY -> IOException(message)
    kind == Kind.LIMIT -> TooLongLineException(message.orEmpty())
    else -> ifPresent("io.ktor.http.cio.ParserException", message) ?: ProtocolException(message)
}.initCause(this)

/** For the types that come with CIO and not with Ktor's core. Code that catches one has it on its class path. */
private fun ifPresent(type: String, vararg arguments: Any?): Throwable? = try {
    val constructor = Class.forName(type).constructors.find { it.parameterTypes.size == arguments.size }
    constructor?.newInstance(*arguments) as Throwable?
} catch (_: ClassNotFoundException) {
    null
}

/** The JDK's class can have no message. */
private class UnresolvedHostException(override val cause: HttpException) : UnresolvedAddressException() {
    override val message: String? get() = cause.message
}

/** What the user's own body threw comes back as it is, unless it would pass for a cancellation of the caller. */
private fun HttpException.failureOfRequestBody(): Throwable? =
    cause?.takeUnless { it is IOException || it is CancellationException }
