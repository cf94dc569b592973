package dev.berth.internal.tls

import dev.berth.internal.http.Fault
import dev.berth.internal.http.certificateFault
import dev.berth.internal.http.summary
import dev.berth.message.HttpException
import dev.berth.message.HttpException.CertificateProblem
import java.security.cert.CertificateException
import javax.net.ssl.SSLException

private const val MAX_CAUSES = 16

internal fun tlsFault(failure: SSLException, setting: String = "tls"): Fault {
    val causes = generateSequence<Throwable>(failure) { it.cause }.take(MAX_CAUSES)
    val refusal = causes.find { it is CertificateException }
        ?: return Fault(HttpException.Kind.TLS, "TLS failed: ${failure.summary}", failure)
    val problem = if (isAboutHostName(refusal)) CertificateProblem.WRONG_HOST else CertificateProblem.UNTRUSTED
    val advice = "see $setting.trust and $setting.serverName"
    return certificateFault(problem, "The server's certificate was refused: ${causes.last().summary}; $advice", failure)
}

/** No platform has a type for this. The JDK's shows in where it was thrown, and Conscrypt's in its text. */
private fun isAboutHostName(refusal: Throwable) =
    refusal.stackTrace.any { it.methodName == "checkIdentity" } || "subjectAltNames" in refusal.summary
