package dev.berth.internal.sse

import dev.berth.internal.bytes.position
import dev.berth.internal.http.limitFault
import dev.berth.sse.ServerSentEvent
import java.io.ByteArrayOutputStream
import java.nio.ByteBuffer
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

private const val CR = '\r'.code.toByte()
private const val LF = '\n'.code.toByte()

/** Reads one response by the HTML standard, §9.2.6. An event that no blank line ends is never given out. */
internal class EventParser(private val maxEventBytes: Int, lastId: String = "") {
    private var line = ByteArrayOutputStream()
    private var isFirstLine = true
    private var followsCr = false
    private var data = StringBuilder()
    private var dataBytes = 0
    private var type = ""
    private var id = lastId

    /** The id as of the last blank line, so that an event which was cut short is asked for again. */
    var lastId: String = lastId
        private set

    var retry: Duration? = null
        private set

    /** Whether a comment or a whole block has come. */
    var hasProgressed: Boolean = false
        private set

    /** Takes from [input] up to the end of the next event. */
    fun next(input: ByteBuffer): ServerSentEvent? {
        while (readLine(input)) {
            val size = line.size()
            val text = line.toByteArray().decodeToString().let { if (isFirstLine) it.removePrefix("\uFEFF") else it }
            line = ByteArrayOutputStream()
            isFirstLine = false
            if (text.isEmpty()) return dispatch() ?: continue
            takeField(text, size)
        }
        return null
    }

    private fun readLine(input: ByteBuffer): Boolean {
        if (!input.hasRemaining()) return false
        if (followsCr && input[input.position] == LF) input.get()
        followsCr = false
        val start = input.position
        var length = 0
        while (length < input.remaining() && input[start + length] != CR && input[start + length] != LF) length++
        if (length > 0 && length > maxEventBytes - dataBytes - line.size()) {
            throw limitFault("An event is larger than maxEventBytes, $maxEventBytes bytes")
        }
        line.write(input.array(), input.arrayOffset() + start, length)
        input.position += length
        if (!input.hasRemaining()) return false
        followsCr = input.get() == CR
        return true
    }

    private fun takeField(text: String, size: Int) {
        val value = text.substringAfter(':', "").removePrefix(" ")
        when (text.substringBefore(':')) {
            "" -> hasProgressed = true

            "event" -> type = value

            "id" -> if ('\u0000' !in value) id = value

            "retry" -> if (value.isNotEmpty() && value.all { it in '0'..'9' }) {
                retry = value.toLongOrNull()?.milliseconds ?: Duration.INFINITE
            }

            "data" -> {
                data.append(value).append('\n')
                dataBytes += size - (text.length - value.length) + 1
            }
        }
    }

    private fun dispatch(): ServerSentEvent? {
        lastId = id
        hasProgressed = true
        val event = when {
            data.isEmpty() -> null
            else -> ServerSentEvent(type.ifEmpty { "message" }, data.substring(0, data.length - 1), id.ifEmpty { null })
        }
        data = StringBuilder()
        dataBytes = 0
        type = ""
        return event
    }
}
