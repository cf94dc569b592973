package dev.berth.testing.parsers

import dev.berth.internal.auth.DigestChallenge
import dev.berth.internal.auth.DigestSubject
import dev.berth.internal.auth.challenges
import dev.berth.internal.body.BodyLines
import dev.berth.internal.cache.Freshness
import dev.berth.internal.cache.ReusePolicy
import dev.berth.internal.cache.StoredBody
import dev.berth.internal.cache.StoredResponse
import dev.berth.internal.cache.isStorable
import dev.berth.internal.cache.wantedRange
import dev.berth.internal.charset.ContentSniffer
import dev.berth.internal.cookie.SetCookie
import dev.berth.internal.cookie.formatCookieFile
import dev.berth.internal.cookie.hasExpired
import dev.berth.internal.cookie.parseCookieDate
import dev.berth.internal.cookie.parseCookieFile
import dev.berth.internal.download.ContentRange
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.extractMediaType
import dev.berth.internal.http.parseMediaType
import dev.berth.internal.url.NoProxyList
import dev.berth.internal.url.UrlParser
import dev.berth.internal.url.parsePlainUrl
import dev.berth.message.Headers
import dev.berth.message.HttpVersion
import dev.berth.message.ProxyServer
import dev.berth.message.Url
import dev.berth.message.UrlSyntax
import dev.berth.message.formDecode
import dev.berth.message.formEncode
import dev.berth.message.formatHttpDate
import dev.berth.message.parseHttpDate
import dev.berth.message.percentDecode
import dev.berth.message.toUrlOrNull
import java.nio.ByteBuffer
import java.nio.charset.Charset
import java.time.Instant

private val NOW = Instant.parse("2025-01-01T00:00:00Z")
private val BASE = Url("https://www.example.co.uk/a/b?c")
private val CHARSETS = listOf("UTF-8", "UTF-16LE", "Shift_JIS", "GB18030").map(Charset::forName)

private val STRICT_URLS = listOf("https://u:p@a.b:81/a/../%7e?q=1#f", "http://[::f:1.2.3.4]/", "ws://1.2.3.4/a?b")
private val URLS = STRICT_URLS + listOf(
    "https://faß.xn--bcher-kva.例え。a/%2e/é?q=é#é",
    "http://\u0646\u0627\u0645\u0647\u200C\u0627\u06CC/",
    "http://\u0915\u094D\u200D/",
    "http://[/a.sock]:1/b",
    " HTTP:\\\\0x7f.01.%31/ a",
    "http://[fe80::1%25eth0]:81/?'",
    "../x/./y?z",
)
private val PROXIES = listOf("socks5://A\\b:c@d%2F@[::1%lo]:81/", "ann:password@proxy.example:8080")
private val CHALLENGES = listOf(
    "Basic realm=\"a\\\"b\", Bearer abc==, Digest qop = \"auth,auth-int\", nonce=1",
    "Digest realm=a b qop=auth-int,auth nonce=\"n\" algorithm=SHA-256-sess",
)
private val DATES =
    listOf("Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:59 GMT", "Sun Nov  6 08:49:37 1994")
private val SET_COOKIES = listOf(
    "a=b; Domain=.example.co.uk; Path=/a; Expires=${DATES[0]}; HttpOnly",
    "__Host-é=\"b c\"; Secure; Path=/; Max-Age=100",
    "a=b; Expires=Sun, 06 Nov 1949 08:49:37 GMT",
)
private val MARKUP = listOf(
    "<?xml version='1.0' encoding=\"Shift_JIS\"?>\n<a/>",
    "<!-- c --><!doctype html>\r\n<p a=b c='d'></p><meta http-equiv=content-type content='text/html; charset=gbk'>\n",
    "\u00FF\u00FEa\u0000\n\u0000",
    "<meta/charset=\"x-user-defined\">",
)

internal fun textTargets(): List<ParserTarget> = listOf(
    textual("url", URLS, IllegalArgumentException::class.java, ::readUrl),
    textual("strict-url", STRICT_URLS, IllegalArgumentException::class.java) { text ->
        Url(text, UrlSyntax.RFC_3986).also { requireSame("read leniently", it.origin, text.toUrlOrNull()?.origin) }
    },
    textual("proxy", PROXIES, IllegalArgumentException::class.java, ::readProxy),
    textual("percent", listOf("a+b%20%C3%A9%ff%zé%")) { text ->
        requireSame("encoded and decoded", text, formDecode(formEncode(text)))
        CHARSETS.map { percentDecode(text, it) }
    },
    textual("media-type", listOf("Text/HTML; charset=\"gb\\k\"; a=b;c, */*, text/html;d=\"é,\""), parser = ::readType),
    textual("challenge", CHALLENGES) { text ->
        val request = DigestSubject("GET", "/")
        val challenges = Headers(listOf("WWW-Authenticate", text)).challenges()
        DigestChallenge.firstOf(challenges, request)?.answer(request, "a", "b")
    },
    textual("content-range", listOf("bytes 10-19/20", "bytes 4-9/*")) { text ->
        ContentRange.of(Headers(listOf("Content-Range", text)), 10)?.also { check(it.last in it.first until it.size) }
    },
    textual("http-date", DATES) { text ->
        parseHttpDate(text, NOW)?.also { requireSame("formatted", it, parseHttpDate(formatHttpDate(it), NOW)) }
    },
    textual("cache-fields", listOf("max-age=60, no-cache=\"a, b\", stale-if-error=9", "bytes=1-") + DATES) { text ->
        val names = listOf("Cache-Control", "Age", "Date", "Expires", "Last-Modified", "Vary", "Range")
        val head = ReceivedHead(HttpVersion.HTTP_1_1, 200, "", Headers(names.flatMap { listOf(it, text) }))
        val stored = StoredResponse(head, Freshness.of(head, 0, 1), "", null, StoredBody(ByteArray(9)))
        check(stored.freshness.lifetime >= 0 && wantedRange(head.headers, stored)?.all { it in 0..8 } != false)
        ReusePolicy(head.headers).reuseOf(stored, now = 2) to isStorable(head)
    },
    textual("cookie-date", DATES, parser = ::parseCookieDate),
    textual("set-cookie", SET_COOKIES, parser = ::readSetCookie),
    textual("no-proxy", listOf("*.é.example:80, .a.b 10.0.0.0/8,[::1]:81,fe80::/10\n*")) { text ->
        with(NoProxyList(text)) { listOf("a.b.", "10.1.2.3", "::1").map { matches(it, 80) } }
    },
    whole("prescan", MARKUP.map(::octets), null) { bytes ->
        with(ContentSniffer(null, bytes)) { listOf(charset, isText, isXml) } +
            readLines(bytes.cut { 7 }.map(ByteBuffer::wrap), null)
    },
    incremental("lines", listOf("\uFEFFa\r\né\r😀\n\nb".toByteArray()), null) { pieces ->
        CHARSETS.map { readLines(pieces.asIterable(), it) }
    },
)

private fun readUrl(text: String): Url {
    parsePlainUrl(text)?.let { plain ->
        val full = runCatching { UrlParser(text).parse() }.getOrNull()
        requireSame("by the full parser", plain.server.origin to plain.target, full?.server?.origin to full?.target)
    }
    val url = BASE.resolve(text)
    requireSame("printed and parsed again", url, url.toString().toUrlOrNull())
    check(url.target.all { it in '!'..'~' } && url.authority.all { it in '!'..'~' }) { "$url is unfit for a request" }
    check(BASE.resolveLocation(text).target.replace("'", "%27") == url.target.replace("'", "%27"))
    return url
}

private fun readProxy(text: String): ProxyServer = ProxyServer(text).also { proxy ->
    if ('@' !in text) return@also
    val alone = ProxyServer("http://a@" + text.substringAfterLast('@'))
    requireSame("without its credentials", proxy.origin.host, alone.origin.host)
}

private fun readType(text: String): Any? = extractMediaType(listOf(text))?.let { type ->
    requireSame("printed and parsed again", type, parseMediaType(type.toString()))
    type to type.charset
}

private fun readSetCookie(field: String): Any? = SetCookie(BASE, field).toCookie(NOW, NOW.minusSeconds(60))?.also {
    check(it.domain == BASE.host || it.domain == "example.co.uk") { "The cookie is for ${it.domain}" }
    // A jar never keeps an expired cookie.
    val saved = formatCookieFile(if (it.hasExpired(NOW)) emptyList() else listOf(it))
    requireSame("saved and loaded", saved, formatCookieFile(parseCookieFile(saved.toByteArray(), "jar").cookies))
}

private fun readLines(pieces: Iterable<ByteBuffer>, charset: Charset?): List<String> = with(BodyLines(null, charset)) {
    pieces.flatMap { feed(it.array(), it.arrayOffset(), it.remaining()) } + finish()
}
