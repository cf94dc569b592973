package dev.berth.http1

import dev.berth.message.CallOptions
import dev.berth.message.HttpVersion
import dev.berth.message.ReceivedHead
import dev.berth.message.excerpt
import dev.berth.message.protocolFault
import java.nio.ByteBuffer

/** Parses one response head (RFC 9112 §4) from bytes that arrive in pieces. */
internal class HeadParser(options: CallOptions) {
    private val fields = FieldParser(options)
    private var version = HttpVersion.HTTP_1_1
    private var status = 0
    private var reason = ""

    /** The head once it is complete; until then null, with all of [input] taken. */
    fun feed(input: ByteBuffer): ReceivedHead? {
        while (status == 0) {
            if (!fields.lines.next(input)) {
                // Another protocol's greeting may never end in a line break.
                val start = fields.lines.unfinishedLine(PREFIX.length)
                if (!PREFIX.startsWith(start) && start != "\r") throw notHttp(fields.lines.unfinishedLine(SHOWN))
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
        val minor = line.getOrElse(PREFIX.length) { ' ' }
        if (!line.startsWith(PREFIX) || minor !in '0'..'9') throw notHttp(line)
        var start = PREFIX.length + 1
        while (line.getOrNull(start) == ' ') start++
        var end = start
        while (end < line.length && line[end] in '0'..'9') end++
        val isSetApart = start > PREFIX.length + 1 && line.getOrElse(end) { ' ' } == ' '
        if (!isSetApart || end - start != STATUS_DIGITS || line[start] == '0') {
            throw protocolFault("The status line ${excerpt(line)} has no three-digit status")
        }
        // RFC 9110 §6.2: a higher minor version is read as the highest one known.
        version = if (minor == '0') HttpVersion.HTTP_1_0 else HttpVersion.HTTP_1_1
        status = line.substring(start, end).toInt()
        reason = line.substring(end).trim()
    }

    private fun notHttp(start: String) = protocolFault("The answer is not HTTP/1: it starts with ${excerpt(start)}")

    private companion object {
        const val PREFIX = "HTTP/1."
        const val USUAL_LINE = "HTTP/1.1 200 OK"
        const val STATUS_DIGITS = 3
        const val SHOWN = 40
    }
}
