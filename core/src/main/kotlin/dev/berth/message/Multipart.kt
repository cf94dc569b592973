package dev.berth.message

import dev.berth.internal.body.BytesBody
import dev.berth.internal.body.FileBody
import dev.berth.internal.body.MultipartBody
import dev.berth.internal.body.Part
import dev.berth.internal.body.streamBody
import dev.berth.internal.charset.encodeText
import java.io.File
import java.io.InputStream
import java.nio.file.Path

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
