package dev.berth.internal.body

import dev.berth.internal.threads.onWorker
import dev.berth.message.RequestBody
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.attribute.BasicFileAttributes

/** A file that is read as it is sent. */
internal class FileBody(private val file: Path, contentType: String?) : RequestBody(contentType) {
    /** A pipe or device has no size, and gives its bytes only once. */
    @Volatile
    override var isReplayable: Boolean = true
        private set

    override suspend fun open(): Content {
        val attributes = onWorker { Files.readAttributes(file, BasicFileAttributes::class.java) }
        if (attributes.isDirectory) throw IOException("$file is a directory")
        isReplayable = attributes.isRegularFile
        val size = attributes.size().takeIf { attributes.isRegularFile }
        return Content(size) { sink ->
            onWorker {
                Files.newInputStream(file).use {
                    copyBlocks(it, size, sink, "$file changed size while it was being sent")
                }
            }
        }
    }
}
