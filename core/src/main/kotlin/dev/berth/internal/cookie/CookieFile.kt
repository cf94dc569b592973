package dev.berth.internal.cookie

import dev.berth.cookie.Cookie
import dev.berth.cookie.SkippedLine
import dev.berth.internal.bytes.decodeOpaque
import dev.berth.internal.charset.decodeSavedText
import dev.berth.internal.charset.savedCharset
import dev.berth.internal.http.isBlank
import java.io.IOException
import java.time.Instant

// Python's reader insists on this first line.
private const val HEADING = "# Netscape HTTP Cookie File"
private const val HTTP_ONLY = "#HttpOnly_"

private val seconds = Regex("[0-9]+(\\.[0-9]+)?")

/** wget appends a port that is not the default. */
private val hostAndPort = Regex("([^:]+|\\[.+\\]):[0-9]+")

internal class CookieFileContent(val cookies: List<Cookie>, val skipped: List<SkippedLine>)

/**
 * [cookies] in the cookies.txt format, which `docs/reference/formats.md` describes. Every version must read what
 * this wrote.
 * The [foreignLines] come first, so that a newer namesake wins in a program that reads both.
 */
internal fun formatCookieFile(cookies: List<Cookie>, foreignLines: List<String> = emptyList()): String =
    (foreignLines + cookies.map(::formatLine)).joinToString("", prefix = "$HEADING\n\n") { it + "\n" }

/** What is in [bytes]. A failure names [fileName] and a line, but quotes nothing: any field may be a secret. */
internal fun parseCookieFile(bytes: ByteArray, fileName: String): CookieFileContent {
    val isUtf16 = savedCharset(bytes) != Charsets.UTF_8
    // Files that were joined have a byte-order mark in the middle.
    val lines = (if (isUtf16) decodeSavedText(bytes).lines() else opaqueLines(bytes)).map { it.trimStart('\uFEFF') }
    val cookies = ArrayList<Cookie>()
    val skipped = ArrayList<SkippedLine>()
    for ((index, text) in lines.withIndex()) {
        val line = text.trim(::isBlank)
        if (line.isBlank() || (line.startsWith('#') && !line.startsWith(HTTP_ONLY))) continue
        try {
            require(!isUtf16 || '\uFFFD' !in line) { "It is not UTF-16 text" }
            cookies += parseLine(line)
        } catch (cause: IllegalArgumentException) {
            skipped += SkippedLine(index + 1, cause.message.orEmpty(), text)
        }
    }
    if (cookies.isEmpty() && skipped.isNotEmpty() && lines.none(::belongsInCookieFile)) {
        throw IOException("$fileName is not a cookies.txt file. ${skipped.first()}")
    }
    return CookieFileContent(cookies, skipped)
}

private fun belongsInCookieFile(line: String): Boolean {
    if (line.startsWith('#') && line.contains("HTTP Cookie File", ignoreCase = true)) return true
    val fields = line.split('\t')
    return fields.size >= 6 && fields[1].trim().lowercase().toBooleanStrictOrNull() != null
}

/** Line by line, so that one cookie that is not UTF-8 leaves the others readable. */
private fun opaqueLines(bytes: ByteArray) =
    String(bytes, Charsets.ISO_8859_1).lines().map { decodeOpaque(it.toByteArray(Charsets.ISO_8859_1)) }

private fun formatLine(cookie: Cookie): String = with(cookie) {
    val marks = (if (isHttpOnly) HTTP_ONLY else "") + (if (isHostOnly) "" else ".")
    listOf(
        marks + domain,
        formatFlag(!isHostOnly),
        path,
        formatFlag(isSecure),
        expiresAt?.epochSecond ?: 0,
        name,
        value,
    )
        .joinToString("\t")
}

private fun formatFlag(flag: Boolean) = if (flag) "TRUE" else "FALSE"

private fun parseLine(line: String): Cookie {
    val fields = line.removePrefix(HTTP_ONLY).split('\t').map { it.trim(' ') }
    // An empty value leaves six, since the tab before it is trimmed.
    require(fields.size in 6..7) { "A cookie has 7 fields separated by tabs, not ${fields.size}" }
    val domain = hostAndPort.matchEntire(fields[0])?.groupValues?.get(1) ?: fields[0]
    return Cookie.Builder(name = fields[5], value = fields.getOrElse(6) { "" }, domain.removePrefix("."))
        .hostOnly(!parseFlag(fields[1], "second field, for subdomains,"))
        .path(fields[2])
        .secure(parseFlag(fields[3], "fourth field, for https only,"))
        .expiresAt(parseExpiry(fields[4]))
        .httpOnly(line.startsWith(HTTP_ONLY))
        .build()
}

private fun parseFlag(text: String, field: String): Boolean =
    requireNotNull(text.lowercase().toBooleanStrictOrNull()) { "The $field is neither TRUE nor FALSE" }

/** For a session cookie curl and wget write 0, and Python nothing. Some browser exports have fractions. */
private fun parseExpiry(text: String): Instant? {
    if (text.isEmpty()) return null
    require(seconds.matches(text)) { "The fifth field, the expiry, is not a number of seconds" }
    val second = text.substringBefore('.').toLongOrNull() ?: Long.MAX_VALUE
    return if (second == 0L) null else Instant.ofEpochSecond(minOf(second, Instant.MAX.epochSecond))
}
