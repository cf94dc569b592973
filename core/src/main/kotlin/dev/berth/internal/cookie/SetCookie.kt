package dev.berth.internal.cookie

import dev.berth.cookie.Cookie
import dev.berth.internal.http.isBlank
import dev.berth.message.Headers
import dev.berth.message.Url
import java.time.Duration
import java.time.Instant

// RFC 6265bis §5.6.
private const val MAX_NAME_AND_VALUE_BYTES = 4096
private const val MAX_ATTRIBUTE_BYTES = 1024

/** Beyond any expiry that a cookie can have, and small enough to add to the time. */
private const val MAX_AGE_SECONDS = 1_000_000_000_000

/** `Date` counts whole seconds and takes time to arrive, so clocks this close agree. */
private val CLOCK_TOLERANCE = Duration.ofSeconds(2)

private val integer = Regex("-?[0-9]+")

internal fun cookiesIn(headers: Headers, url: Url, isSecureChannel: Boolean, now: Instant): List<Cookie> {
    val serverTime = headers["Date"]?.let(::parseCookieDate)
    return headers.all("Set-Cookie").mapNotNull { SetCookie(url, it, isSecureChannel).toCookie(now, serverTime) }
}

/** One `Set-Cookie` [field] that came from [url] (RFC 6265 §5.2), and the cookie that it may set (§5.3). */
internal class SetCookie(
    private val url: Url,
    private val field: String,
    private val isSecureChannel: Boolean = url.isSecure,
) {
    private val attributes = field.split(';').drop(1).map(::nameAndValue)
        .filter { (_, value) -> value.utf8Size() <= MAX_ATTRIBUTE_BYTES }

    private val domain: String? = valuesOf("Domain").lastOrNull { it.isNotEmpty() }
        ?.removePrefix(".")?.lowercase()?.ifEmpty { null }

    private val path: String? = valuesOf("Path").lastOrNull()?.takeIf { it.startsWith('/') }
    private val isSecure = valuesOf("Secure").isNotEmpty()

    /** Whether [toCookie] will consult the public suffix list. */
    val needsSuffixList: Boolean =
        domain != null && '.' in domain && url.host.isInDomain(domain) && !isIpAddress(domain)

    /** The cookie, or null if it must be ignored. [serverTime] is the response's `Date`. */
    fun toCookie(now: Instant, serverTime: Instant?): Cookie? {
        val pair = field.substringBefore(';')
        val (name, value) = nameAndValue(pair)
        val scope = path ?: url.path.substringBeforeLast('/').ifEmpty { "/" }
        val fits = (name + value).utf8Size() <= MAX_NAME_AND_VALUE_BYTES && scope.utf8Size() <= MAX_ATTRIBUTE_BYTES
        if ('=' !in pair || !fits || !isAllowed(name)) return null
        val sharedDomain = domain?.takeIf { needsSuffixList && isWithinSite(it) }
        // §5.3 step 5: a public suffix may name itself, and then shares the cookie with nobody.
        if (sharedDomain == null && domain != null && domain != url.host) return null
        return try {
            Cookie.Builder(name, value, sharedDomain ?: url.host)
                .hostOnly(sharedDomain == null)
                .path(scope)
                .expiresAt(expiryByMaxAge(now) ?: expiryByDate(now, serverTime))
                .secure(isSecure)
                .httpOnly(valuesOf("HttpOnly").isNotEmpty())
                .build()
        } catch (_: IllegalArgumentException) {
            null
        }
    }

    /** RFC 6265bis §5.7: only a secure channel sets a secure cookie, and a prefix is a promise about the attributes. */
    private fun isAllowed(name: String) = when {
        isSecure && !isSecureChannel -> false
        name.startsWith("__Host-", ignoreCase = true) -> isSecure && domain == null && path == "/"
        name.startsWith("__Secure-", ignoreCase = true) -> isSecure
        else -> true
    }

    /** Asking about the host rather than [domain] also refuses a domain above a suffix, such as `amazonaws.com`. */
    private fun isWithinSite(domain: String) = PublicSuffixes.registrableDomain(url.host)
        ?.let { domain.isInDomain(it) } == true

    private fun expiryByMaxAge(now: Instant): Instant? {
        val seconds = valuesOf("Max-Age").lastOrNull(integer::matches) ?: return null
        if (seconds.startsWith('-')) return now
        return now.plusSeconds(minOf(seconds.toLongOrNull() ?: MAX_AGE_SECONDS, MAX_AGE_SECONDS))
    }

    /** The server means a lifetime by its own clock, which may be far from ours. */
    private fun expiryByDate(now: Instant, serverTime: Instant?): Instant? {
        val expires = valuesOf("Expires").mapNotNull(::parseCookieDate).lastOrNull() ?: return null
        val skew = Duration.between(serverTime ?: return expires, now)
        return if (skew.abs() <= CLOCK_TOLERANCE && expires > serverTime) expires else expires + skew
    }

    private fun valuesOf(attribute: String) =
        attributes.filter { (name, _) -> name.equals(attribute, ignoreCase = true) }.map { (_, value) -> value }

    private fun nameAndValue(text: String) =
        text.substringBefore('=').trim(::isBlank) to text.substringAfter('=', "").trim(::isBlank)

    private fun String.utf8Size() = toByteArray().size
}
