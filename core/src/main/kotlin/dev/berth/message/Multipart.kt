package dev.berth.message

import dev.berth.internal.body.streamBody
import dev.berth.internal.charset.encodeText
import dev.berth.internal.threads.onWorker
import java.io.File
import java.io.InputStream
import java.net.URLConnection
import java.nio.file.Path
import java.util.UUID

/**
 * Collects the parts of a `multipart/form-data` body (RFC 7578). Names and text are UTF-8. A part with a file name
 * and no content type gets the type that the name suggests.
 */
@SettingsDsl
public class Multipart {
    private val parts = ArrayList<Part>()

    /** Appends a text field. */
    @JvmOverloads
    public fun field(name: String, value: String, contentType: String? = null): Multipart =
        add(name, null, BytesBody(encodeText(value, contentType), contentType))

    /** Appends [bytes], which are not copied. */
    @JvmOverloads
    public fun bytes(name: String, bytes: ByteArray, fileName: String? = null, contentType: String? = null): Multipart =
        add(name, fileName, BytesBody(bytes, contentType))

    /** Appends [file], which is read as it is sent. The call fails if it changes size meanwhile. */
    @JvmOverloads
    public fun file(
        name: String,
        file: Path,
        fileName: String? = file.fileName?.toString(),
        contentType: String? = null,
    ): Multipart = add(name, fileName, FileBody(file, contentType))

    /** As the [file] of a [Path]. */
    @JvmOverloads
    public fun file(name: String, file: File, fileName: String? = file.name, contentType: String? = null): Multipart =
        file(name, file.toPath(), fileName, contentType)

    /**
     * Appends [stream], which is closed when the call ends, however it ends. The body can then be sent only once,
     * and goes in chunks unless [length] is given.
     */
    @JvmOverloads
    public fun stream(
        name: String,
        stream: InputStream,
        fileName: String? = null,
        contentType: String? = null,
        length: Long? = null,
    ): Multipart = add(name, fileName, streamBody(stream, contentType, length))

    /** The parts so far. */
    public fun toBody(): RequestBody = MultipartBody(parts.toList())

    private fun add(name: String, fileName: String?, body: RequestBody) = apply { parts += Part(name, fileName, body) }
}

private class Part(private val name: String, private val fileName: String?, val body: RequestBody) {
    fun head(boundary: String): ByteArray = buildString {
        append("--$boundary\r\nContent-Disposition: form-data; name=\"${quotable(name)}\"")
        // RFC 7578 §4.2 forbids `filename*`.
        if (fileName != null) append("; filename=\"${quotable(fileName)}\"")
        (body.contentType ?: fileName?.let(::typeOf))?.let { append("\r\nContent-Type: $it") }
        append("\r\n\r\n")
    }.toByteArray()

    /** As the HTML standard has browsers do. A last backslash is escaped too, since some servers would see `\"`. */
    private fun quotable(text: String): String {
        val escaped = text.replace("\"", "%22").replace("\r", "%0D").replace("\n", "%0A")
        return if (escaped.endsWith('\\')) escaped.dropLast(1) + "%5C" else escaped
    }

    /** Only the extension is shown to the platform, which would take `#` and `?` for parts of a URL. */
    private fun typeOf(fileName: String): String =
        URLConnection.guessContentTypeFromName("file." + fileName.substringAfterLast('.', ""))
            ?: "application/octet-stream"
}

/** The boundary is unguessable, so that no content can be made to hold it. */
private class MultipartBody(
    private val parts: List<Part>,
    private val boundary: String = "berth-${UUID.randomUUID()}",
) : RequestBody("multipart/form-data; boundary=$boundary") {
    override val isReplayable: Boolean get() = parts.all { it.body.isReplayable }
    override val isInMemory: Boolean get() = parts.all { it.body.isInMemory }

    override suspend fun open(): Content {
        // The platform reads its table of types from a file.
        val heads = onWorker { parts.map { it.head(boundary) } }
        val contents = parts.map { it.body.open() }
        val end = "--$boundary--\r\n".toByteArray()
        val lengths = contents.mapNotNull { it.length }
        val framing = heads.sumOf { it.size.toLong() + CRLF.size } + end.size
        return Content((lengths.sum() + framing).takeIf { lengths.size == parts.size }) { wire ->
            val sink = CoalescingSink(wire)
            for ((head, content) in heads.zip(contents)) {
                sink.write(head)
                content.writer.writeTo(sink)
                sink.write(CRLF)
            }
            sink.write(end)
            sink.flush()
        }
    }

    override fun release() = parts.forEach { it.body.release() }

    private companion object {
        val CRLF = "\r\n".toByteArray()
    }
}

/** Joins small writes, so that a form of many fields does not cost three packets for each. */
private class CoalescingSink(private val sink: ByteSink) : ByteSink {
    private val pending = ByteArray(8 shl 10)
    private var size = 0

    override suspend fun write(bytes: ByteArray, offset: Int, length: Int) {
        if (length > pending.size - size) flush()
        if (length > pending.size) return sink.write(bytes, offset, length)
        bytes.copyInto(pending, size, offset, offset + length)
        size += length
    }

    suspend fun flush() {
        if (size > 0) sink.write(pending, 0, size)
        size = 0
    }
}
