package dev.berth.cli.options

import dev.berth.cli.io.Console
import dev.berth.cli.io.InputFiles
import dev.berth.cli.io.reading
import dev.berth.message.Request
import java.io.IOException
import java.nio.file.AccessMode
import java.nio.file.Files
import java.nio.file.Path

/** The files to PUT, one for each URL. */
internal class UploadOptions(
    private val console: Console,
    private val files: InputFiles,
    private val mayBeSentAgain: () -> Boolean,
) : TransferGroup {
    private val names = ArrayList<String>()

    val count: Int get() = names.size

    override val options = listOf(
        Valued("-T --upload-file", "file", "PUT a file, or - for stdin; one for each URL, in order") {
            names += if (it == ".") "-" else it
        },
    )

    /** Makes [request] a PUT, if the URL at [index] has a file. */
    fun attach(index: Int, request: Request.Builder) {
        val name = names.getOrNull(index)?.ifEmpty { null } ?: return
        val file = if (name == "-") null else readable(name)
        request.method = "PUT"
        when {
            mayBeSentAgain() -> request.body(files.rereadable(name), contentType = null)
            file == null -> request.body(console.input, contentType = null)
            else -> request.body(file, contentType = null)
        }
        if (file != null && request.url.path.endsWith('/')) {
            request.url = request.url.newBuilder().pathSegment("${file.fileName}").build()
        }
    }

    /** Without opening it, which would use up a pipe. */
    private fun readable(name: String): Path = reading(name) {
        val file = Path.of(name)
        file.fileSystem.provider().checkAccess(file, AccessMode.READ)
        if (Files.isDirectory(file)) throw IOException("Is a directory")
        file
    }
}
