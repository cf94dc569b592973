package dev.berth.cookie

import dev.berth.message.Headers
import dev.berth.message.Url
import java.time.Instant

internal val NEW_YEAR: Instant = Instant.parse("2015-01-01T00:00:00Z")

internal fun jarAtNewYear(): MemoryCookieJar = MemoryCookieJar().apply { clock = { NEW_YEAR } }

/** Hands over [fields] as they are, even those that no header could carry. */
internal fun CookieJar.hear(url: String, vararg fields: String, date: String? = null) {
    val headers = fields.flatMap { listOf("Set-Cookie", it) } + date?.let { listOf("Date", it) }.orEmpty()
    receive(Url(url), Headers(headers))
}

internal fun CookieJar.header(url: String): String = cookiesFor(Url(url)).joinToString("; ") {
    "${it.name}=${it.value}"
}

internal val MemoryCookieJar.names: List<String> get() = cookies().map { it.name }
