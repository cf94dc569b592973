package dev.berth.testing.parsers

import dev.berth.cookie.formatCookieFile
import dev.berth.cookie.parseCookieFile
import dev.berth.download.ResumeRecord
import dev.berth.message.encodeOpaque
import dev.berth.transport.Pem
import dev.berth.wire.RecordingParser
import java.io.IOException

private const val COOKIES = "# Netscape HTTP Cookie File\r\n\n#HttpOnly_.a.example\tTRUE\t/\tFALSE\t0\ta\tb\n" +
    "[::1]:81\tfalse\t/é\tTRUE\t1900000000.5\tc\t\n"

/** The key is all ones, and belongs to no certificate. */
private const val PEM = """
-----BEGIN CERTIFICATE-----
MIIBEjCBuQIUOkkPLe4gVMFIJEujisg9ca7icRMwCgYIKoZIzj0EAwIwDDEKMAgG
A1UEAwwBYTAeFw0yNjEyMjAxMTE3MDFaFw0yNjEyMjExMTE3MDFaMAwxCjAIBgNV
BAMMAWEwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAAQftFtk4U3vReYhHmJxMV0x
v+Yq3iJTDjHif/UTHqwg8AmsuyX+uFrJRBUwI7SIaIXnk3dGsqR9yGrfZpdRH73W
MAoGCCqGSM49BAMCA0gAMEUCIDfn1/gLX/hEMLX7pRgsKYvHBsrTWr9lAmGFR35h
g1VYAiEA1v72Af+Ql3h++Xjxah6r0mG54I1yeoJ4keUCBPCvL3M=
-----END CERTIFICATE-----
-----BEGIN EC PRIVATE KEY-----
MCUCAQEEIAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB
-----END EC PRIVATE KEY-----
"""

private const val RECORDING = """{"format":"berth-wire","version":1}
{"time":"2025-01-01T00:00:00Z","connection":1,"event":"opened","origin":"http://a"}
{"connection":1,"event":"sent","text":"GET / HTTP/1.1\r\n\u00e9"}
{"connection":1,"event":"received","base64":"AAEC"}
{"connection":1,"event":"closed"}
"""

internal fun fileTargets(): List<ParserTarget> = listOf(
    whole("cookie-file", savedForms(COOKIES), IOException::class.java, ::readCookieFile),
    textual("pem", listOf(PEM), IllegalArgumentException::class.java) { text ->
        with(Pem(text, "The text")) { privateKeyOf(certificates().first()) }
    },
    textual("resume", listOf(ResumeRecord(1, "a", "b", "\"c\"", 5, "gzip", null).encode()), IOException::class.java) {
        ResumeRecord.decode(it)?.apply { requireSame("saved and loaded", this, ResumeRecord.decode(encode())) }
    },
    whole("recording", savedForms(RECORDING), IOException::class.java) { RecordingParser("tape").parse(it) },
)

private fun savedForms(text: String) = listOf(text.toByteArray(), text.toByteArray(Charsets.UTF_16))

private fun readCookieFile(bytes: ByteArray): Any = parseCookieFile(bytes, "jar").also { cookies ->
    val saved = encodeOpaque(formatCookieFile(cookies))
    requireSame("saved and loaded", cookies, runCatching { parseCookieFile(saved, "jar") }.getOrElse { it })
}
