package dev.berth.internal.http

import dev.berth.internal.bytes.limit
import dev.berth.internal.time.NEVER
import dev.berth.message.HttpException
import dev.berth.message.ProxyServer
import java.io.IOException

/** A failure as a lower layer sees it. The engine adds the call's facts to make an [HttpException] of it. */
internal class Fault(
    val kind: HttpException.Kind,
    override val message: String,
    cause: Throwable? = null,
    val resend: Resend = Resend.NEVER,
    /** The server said that it takes the request over HTTP/1.1 only. */
    val needsHttp1: Boolean = false,
    val details: FaultDetails = FaultDetails(),
) : IOException(message, cause) {
    fun allowing(resend: Resend): Fault = Fault(kind, message, cause, resend, needsHttp1, details)
}

/** What only some kinds of failure have. */
internal class FaultDetails(
    val timeout: HttpException.Timeout? = null,
    val certificateProblem: HttpException.CertificateProblem? = null,
    val proxy: ProxyServer? = null,
    /** The head and the body with which a proxy refused a tunnel. */
    val refusal: Pair<ReceivedHead, ByteArray>? = null,
    val resetCode: Int? = null,
)

/** What a failure allows under the resend rule. */
internal enum class Resend {
    NEVER,

    /** The server provably did not act on the request. */
    UNPROCESSED,

    /** A reused connection died, or the server demanded HTTP/1.1, before the first byte of the answer. */
    IF_IDEMPOTENT,
}

internal fun timeoutFault(timeout: HttpException.Timeout, message: String): Fault =
    Fault(HttpException.Kind.TIMEOUT, message, details = FaultDetails(timeout))

internal fun certificateFault(
    problem: HttpException.CertificateProblem,
    message: String,
    cause: Throwable? = null,
): Fault = Fault(HttpException.Kind.CERTIFICATE, message, cause, details = FaultDetails(certificateProblem = problem))

internal fun protocolFault(message: String): Fault = Fault(HttpException.Kind.PROTOCOL, message)

internal fun limitFault(message: String): Fault = Fault(HttpException.Kind.LIMIT, message)

internal fun bodyTooLarge(limit: Long): Fault =
    Fault(HttpException.Kind.BODY_TOO_LARGE, "The body is larger than maxBodyBytes, $limit bytes")

internal val Throwable.summary: String get() = message ?: javaClass.simpleName

/** A server's text made fit for a message: short, and on one line. */
internal fun excerpt(text: String, maxLength: Int = 40): String {
    val shown = text.take(maxLength).map { if (it.isISOControl()) ' ' else it }.joinToString("")
    return if (text.length > maxLength) "\"$shown...\"" else "\"$shown\""
}
