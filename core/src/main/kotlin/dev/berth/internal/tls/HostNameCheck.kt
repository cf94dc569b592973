package dev.berth.internal.tls

import dev.berth.internal.http.certificateFault
import dev.berth.internal.http.excerpt
import dev.berth.internal.url.ipLiteralBytes
import dev.berth.message.HttpException
import java.security.cert.X509Certificate
import javax.net.ssl.HostnameVerifier
import javax.net.ssl.SSLSession

private const val DNS_NAME = 2
private const val IP_ADDRESS = 7

/** RFC 9110 §4.3.4: only alternative names count, never the common name. */
internal fun requireHostName(host: String, chain: List<X509Certificate>, setting: String = "tls") {
    val address = ipLiteralBytes(host)
    val wanted = if (address == null) DNS_NAME else IP_ADDRESS
    val entries = chain.firstOrNull()?.subjectAlternativeNames.orEmpty()
    val names = entries.filter { it[0] == wanted }.mapNotNull { it[1] as? String }
    val matches = names.any { if (address == null) covers(it, host) else address.contentEquals(ipLiteralBytes(it)) }
    if (matches) return
    val offered = entries.mapNotNull { it[1] as? String }.joinToString()
    val holder = if (offered.isEmpty()) "has no subject alternative name" else "is for ${excerpt(offered, 200)}"
    val message = "The server's certificate $holder, not $host; see $setting.serverName"
    throw certificateFault(HttpException.CertificateProblem.WRONG_HOST, message)
}

internal fun requireVerified(verifier: HostnameVerifier, host: String, session: SSLSession, setting: String) {
    val outcome = runCatching { verifier.verify(host, session) }
    if (outcome.getOrDefault(false)) return
    val cause = outcome.exceptionOrNull()
    val message = "$setting.hostnameVerifier refused the certificate of $host" + cause?.let { ": $it" }.orEmpty()
    throw certificateFault(HttpException.CertificateProblem.WRONG_HOST, message, cause)
}

/** RFC 9525 §6.3: a wildcard is the whole first label, and stands for exactly one. */
private fun covers(certified: String, host: String): Boolean {
    if (certified.any { it > '~' }) return false
    val pattern = certified.lowercase().removeSuffix(".")
    if (!pattern.startsWith("*.")) return pattern == host
    val parent = pattern.substring(2)
    return '.' in parent && host.indexOf('.') > 0 && host.substringAfter('.') == parent
}
