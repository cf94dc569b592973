package dev.berth.internal.http1

import dev.berth.internal.bytes.isAscii
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.excerpt
import dev.berth.internal.http.isBlank
import dev.berth.internal.http.protocolFault
import dev.berth.internal.settings.CallOptions
import dev.berth.message.HttpVersion
import java.nio.ByteBuffer

/** Parses one response head (RFC 9112 §4) from bytes that arrive in pieces. */
internal class HeadParser(options: CallOptions) {
    private val fields = FieldParser(options)
    private var version = HttpVersion.HTTP_1_1
    private var status = 0
    private var reason = ""
    private var hasOddStatusLine = false

    /** Whether the head broke the rules in a way that leaves the end of its message less than certain. */
    val hasForgiven: Boolean get() = hasOddStatusLine || fields.hasForgiven

    /** The head once it is complete; until then null, with all of [input] taken. */
    fun feed(input: ByteBuffer): ReceivedHead? {
        while (status == 0) {
            if (!fields.lines.next(input)) {
                // Another protocol's greeting may never end in a line break.
                val start = fields.lines.unfinishedLine(SHOWN)
                val mayBeHttp = PREFIXES.any { it.startsWith(start.take(it.length), ignoreCase = true) }
                if (!mayBeHttp && start != "\r") throw notHttp(start)
                return null
            }
            // Some servers end the body before with a stray line break.
            if (!fields.lines.isEmptyLine) parseStatusLine(fields.lines.text())
        }
        return fields.feed(input)?.let { ReceivedHead(version, status, reason, it) }
    }

    private fun parseStatusLine(line: String) {
        if (line == USUAL_LINE) {
            status = 200
            reason = "OK"
            return
        }
        val protocol = line.takeWhile { !isBlank(it) }
        version = versionOf(protocol.uppercase().takeIf { protocol.isAscii() }.orEmpty()) ?: throw notHttp(line)
        val rest = line.substring(protocol.length).trimStart(::isBlank)
        val code = rest.takeWhile { !isBlank(it) }
        val digits = code.substringBefore('.')
        // IIS may show its substatus, as in 401.2.
        val isNumber = (digits + code.substringAfter('.', "0").ifEmpty { "." }).all { it in '0'..'9' }
        if (!isNumber || digits.length != STATUS_DIGITS || digits[0] == '0') {
            throw protocolFault("The status line ${excerpt(line)} has no three-digit status")
        }
        hasOddStatusLine = code != digits || !protocol.startsWith(HTTP_1) || '\t' in line
        status = digits.toInt()
        reason = rest.substring(code.length).trim()
    }

    private fun versionOf(protocol: String): HttpVersion? = when (protocol) {
        // SHOUTcast's own name for HTTP/1.0.
        "HTTP/1.0", "ICY" -> HttpVersion.HTTP_1_0

        // Gateways and canned answers pass on the version that they heard, in HTTP/1's syntax.
        "HTTP/1.1", "HTTP/2", "HTTP/2.0", "HTTP/3", "HTTP/3.0" -> HttpVersion.HTTP_1_1

        // RFC 9110 §6.2: a higher minor version is read as the highest one known.
        else -> HttpVersion.HTTP_1_1.takeIf { protocol.dropLast(1) == HTTP_1 && protocol.last() in '2'..'9' }
    }

    private fun notHttp(start: String) = protocolFault("The answer is not HTTP/1: it starts with ${excerpt(start)}")

    private companion object {
        val PREFIXES = listOf("HTTP/", "ICY")
        const val HTTP_1 = "HTTP/1."
        const val USUAL_LINE = "HTTP/1.1 200 OK"
        const val STATUS_DIGITS = 3
        const val SHOWN = 40
    }
}
