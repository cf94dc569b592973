package dev.berth.testing.parsers

import dev.berth.internal.bytes.encodeOpaque
import dev.berth.internal.cookie.formatCookieFile
import dev.berth.internal.cookie.parseCookieFile
import dev.berth.internal.download.ResumeRecord
import dev.berth.internal.keys.Der
import dev.berth.internal.keys.KeyStoreFile
import dev.berth.internal.keys.keyFileOf
import dev.berth.internal.wire.RecordingParser
import java.io.IOException
import java.util.Base64

private const val COOKIES = "# Netscape HTTP Cookie File\r\n\n#HttpOnly_.a.example\tTRUE\t/\tFALSE\t0\ta\tb\n" +
    "[::1]:81\tfalse\t/é\tTRUE\t1900000000.5\tc\t\na\tFALSE\trelative\tFALSE\t-1\t\tx\n"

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
    whole("key-file", keyFiles(), IllegalArgumentException::class.java, ::readKeys),
    textual("resume", listOf(ResumeRecord(1, "a", "b", "\"c\"", 5, "gzip", null).encode()), IOException::class.java) {
        ResumeRecord.decode(it)?.apply { requireSame("saved and loaded", this, ResumeRecord.decode(encode())) }
    },
    whole("recording", savedForms(RECORDING), IOException::class.java) { RecordingParser("tape").parse(it) },
)

private fun savedForms(text: String) = listOf(text.toByteArray(), text.toByteArray(Charsets.UTF_16))

private fun keyFiles(): List<ByteArray> {
    val bodies = PEM.split(Regex("-----.*-----")).filter { it.isNotBlank() }
    return bodies.map(Base64.getMimeDecoder()::decode) + PEM.toByteArray()
}

private fun readKeys(bytes: ByteArray): Any? {
    // A store is the platform's to parse, and it would take its time over any count of iterations.
    if (KeyStoreFile.typeOf(bytes) != null) return null
    val file = keyFileOf(bytes, "The file", null)
    val certificates = try {
        file.certificates()
    } catch (_: IllegalArgumentException) {
        return file.privateKey()
    }
    return if (bytes[0].toInt() == Der.SEQUENCE) certificates else file.privateKey().asKindOf(certificates[0].publicKey)
}

private fun readCookieFile(bytes: ByteArray): Any = parseCookieFile(bytes, "jar").also { content ->
    val saved = encodeOpaque(formatCookieFile(content.cookies, content.skipped.map { it.text }))
    // A line that was skipped as broken UTF-16 may be a cookie in UTF-8.
    val again = parseCookieFile(saved, "jar")
    requireSame("saved and loaded", content.cookies, again.cookies.takeLast(content.cookies.size))
}
