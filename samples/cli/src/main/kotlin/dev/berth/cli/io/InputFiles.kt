package dev.berth.cli.io

import java.nio.file.Files
import java.nio.file.Path

/** Turns inputs into files that can be read again, as further URLs, redirects and retries need. */
internal class InputFiles(private val console: Console) : AutoCloseable {
    private val copies = HashMap<String, TemporaryFile>()

    /** The file called [name], or a copy of all that it gives if it is a pipe or `-`. */
    @Synchronized
    fun rereadable(name: String): Path = copies[name]?.path ?: console.read(name) { input ->
        val file = Path.of(name)
        // The files of /proc claim to be empty.
        if (name != "-" && Files.isRegularFile(file) && Files.size(file) > 0) return@read file
        val copy = TemporaryFile().also { copies[name] = it }
        Files.newOutputStream(copy.path).use(input::transferTo)
        copy.path
    }

    override fun close() = copies.values.forEach(TemporaryFile::close)
}

/** An empty file that only its owner can read. It goes when this is closed, or the command is interrupted. */
internal class TemporaryFile : AutoCloseable {
    val path: Path = writing("a temporary file") { Files.createTempFile("berth-", null) }
        .also { it.toFile().deleteOnExit() }

    override fun close() {
        path.toFile().delete()
    }
}
