package dev.berth.bench

import java.io.File
import java.util.concurrent.TimeUnit.MILLISECONDS

/** Looks on the PATH and in `/usr/sbin`, where Debian puts servers. */
internal fun findProgram(name: String): File? =
    (System.getenv("PATH").orEmpty().split(File.pathSeparator) + "/usr/sbin")
        .map { File(it, name) }
        .firstOrNull { it.isFile && it.canExecute() }

/** Ends the input of a process that stops on that, and kills it if it lingers. */
internal fun Process.dismiss() {
    runCatching { outputStream.close() }
    if (!waitFor(PATIENCE.inWholeMilliseconds, MILLISECONDS)) {
        descendants().forEach { it.destroyForcibly() }
        destroyForcibly()
    }
}
