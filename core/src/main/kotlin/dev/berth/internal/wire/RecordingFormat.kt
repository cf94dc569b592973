package dev.berth.internal.wire

import dev.berth.internal.charset.decodeSavedText
import dev.berth.transport.WireEvent
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.JsonObject
import kotlinx.serialization.json.JsonPrimitive
import kotlinx.serialization.json.buildJsonObject
import kotlinx.serialization.json.contentOrNull
import kotlinx.serialization.json.put
import java.io.IOException
import java.util.Base64

// Users keep recordings, so whatever a release has written must stay readable. See docs/reference/formats.md.

private const val FORMAT = "berth-wire"
private const val VERSION = 1L

private val EVENT_NAMES = mapOf(
    WireEvent.Type.OPENED to "opened",
    WireEvent.Type.SENT to "sent",
    WireEvent.Type.RECEIVED to "received",
    WireEvent.Type.ENDED to "ended",
    WireEvent.Type.BROKEN to "broken",
    WireEvent.Type.CLOSED to "closed",
)

internal const val RECORDING_HEADER = """{"format":"$FORMAT","version":$VERSION}"""

/** One line, in ASCII, so that no editor's code page can change it. */
internal fun formatEvent(event: WireEvent): String = buildJsonObject {
    put("time", event.time.toString())
    put("connection", event.connectionId)
    put("event", EVENT_NAMES.getValue(event.type))
    if (event.type == WireEvent.Type.OPENED) put("origin", event.origin)
    if (event.bytes.isNotEmpty()) {
        val text = event.bytes.decodeToString()
        val isText = text.none { it == '\uFFFD' || (it < ' ' && it !in "\r\n\t") }
        if (isText) put("text", text) else put("base64", Base64.getEncoder().encodeToString(event.bytes))
    }
}.toString().replace(BEYOND_ASCII) { found ->
    found.value.asIterable().joinToString("") { "\\u" + it.code.toString(16).padStart(4, '0') }
}

private val BEYOND_ASCII = Regex("[^ -~]+")

/** An event as a recording has it. [content] is the origin of an opened connection, or the octets that passed. */
internal class RecordedEvent(val line: Int, val connection: Long, val type: WireEvent.Type, val content: String)

/** Reads the recording called [name]. Its errors never quote a line, since that may hold a secret. */
internal class RecordingParser(private val name: String) {
    private val known = HashSet<Long>()
    private val open = HashSet<Long>()
    private var line = 0

    fun parse(bytes: ByteArray): List<RecordedEvent> {
        val lines = decodeSavedText(bytes).lineSequence().map { it.trim().removePrefix("\uFEFF") }.withIndex()
            .filter { it.value.isNotEmpty() }.toList()
        checkHeader(lines.firstOrNull()?.value?.let(::objectIn))
        return lines.drop(1).mapNotNull { (index, text) ->
            line = index + 1
            if ('\uFFFD' in text) refuse("is neither UTF-8 nor UTF-16")
            eventIn(objectIn(text) ?: refuse("is not a whole JSON object")).takeIf(::belongs)
        }
    }

    /** A read or write that raced with closing is recorded after it, and reached nobody. */
    private fun belongs(event: RecordedEvent): Boolean = when (event.type) {
        WireEvent.Type.OPENED -> open.add(event.connection).also { isNew ->
            if (!isNew) refuse("opens a connection that is open; give each client its own recorder")
            known += event.connection
        }

        WireEvent.Type.CLOSED -> open.remove(event.connection)

        else -> event.connection in open
    }.also { if (event.connection !in known) refuse("is about a connection that was never opened") }

    private fun checkHeader(header: JsonObject?) {
        val version = header?.takeIf { it.text("format") == FORMAT }?.text("version")?.toLongOrNull()
            ?: throw IOException("$name is not a recording, which starts with $RECORDING_HEADER")
        if (version != VERSION) {
            throw IOException("$name is a recording of version $version, and this release reads only version $VERSION")
        }
    }

    private fun eventIn(fields: JsonObject): RecordedEvent {
        val connection = fields.text("connection")?.toLongOrNull() ?: refuse("has no connection number")
        val type = EVENT_NAMES.entries.find { it.value == fields.text("event") }?.key ?: refuse("has no known event")
        val content = when (type) {
            WireEvent.Type.OPENED -> fields.text("origin") ?: refuse("has no origin")
            WireEvent.Type.SENT, WireEvent.Type.RECEIVED -> bytesIn(fields).asOctets()
            else -> ""
        }
        return RecordedEvent(line, connection, type, content)
    }

    private fun bytesIn(fields: JsonObject): ByteArray = fields.text("text")?.toByteArray()
        ?: fields.text("base64")?.let { runCatching { Base64.getDecoder().decode(it) }.getOrNull() }
        ?: refuse("has neither text nor valid base64")

    private fun objectIn(text: String) = runCatching { Json.parseToJsonElement(text) }.getOrNull() as? JsonObject

    private fun JsonObject.text(key: String) = (get(key) as? JsonPrimitive)?.contentOrNull

    private fun refuse(problem: String): Nothing = throw IOException("Line $line of the recording $name $problem")
}
