package dev.berth.cli

import dev.berth.HttpClient
import dev.berth.cli.io.ExitCode
import dev.berth.cli.io.Failure
import dev.berth.cli.io.writing
import dev.berth.download.download
import dev.berth.message.HttpException
import dev.berth.message.Request
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path

/** The file that `-C -` downloads to. */
internal class ResumedDownload(private val name: String, private val warn: (String) -> Unit) {
    private val file: Path by lazy { writing(name) { target() } }

    suspend fun fetch(client: HttpClient, request: Request) {
        try {
            // Each further request is one of --retry's.
            client.download(request, file) { maxResumes = 0 }
        } catch (failure: HttpException) {
            val message = failure.message.orEmpty()
            throw when {
                failure.kind == HttpException.Kind.LOCAL_IO -> Failure(ExitCode.WRITE_ERROR, message, failure)
                isAboutRanges(failure) -> Failure(ExitCode.BAD_RANGE, message, failure)
                else -> failure
            }
        }
    }

    private fun isAboutRanges(failure: HttpException) =
        failure.kind == HttpException.Kind.PROTOCOL && failure.head?.status in setOf(206, 412, 416)

    /** The download ends with a rename, which must replace neither a device nor a link. */
    private fun target(): Path {
        val path = Path.of(name)
        if (!Files.exists(path)) return path
        if (!Files.isRegularFile(path)) throw IOException("--continue-at needs a regular file")
        if (Files.size(path) > 0) {
            warn("$name is not continued, since nothing shows what it is the start of; the whole download replaces it")
        }
        return path.toRealPath()
    }
}
