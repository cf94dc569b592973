package dev.berth.cli.io

import kotlinx.coroutines.CompletableJob
import kotlinx.coroutines.Job
import java.io.OutputStream
import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.StandardOpenOption.APPEND
import java.nio.file.StandardOpenOption.CREATE

/** Hands out the outputs of a run, and queues those that lead to the same place. */
internal class Outputs(private val console: Console) {
    private val lastInQueue = HashMap<Path?, Job>()

    /** The next output to [file], or to standard output if that is null or `-`. */
    fun next(file: String?, isLog: Boolean = false): Output {
        val path = pathOf(file)
        val done = Job()
        val earlier = if (file == "/dev/null") null else lastInQueue.put(path?.let(::realPath), done)
        return Output(path, console.output, earlier, done, isLog)
    }

    /** The output for a log in [file] of what goes to [body]. On standard output they share one, to stay in order. */
    fun nextBeside(body: Output, file: String): Output =
        if (body.isStandard && pathOf(file) == null) body else next(file, isLog = true)

    private fun pathOf(file: String?): Path? =
        file?.takeUnless { it == "-" || it == "/dev/stdout" }?.let { writing(it) { Path.of(it) } }

    private fun realPath(path: Path): Path = runCatching { path.toRealPath() }
        .recoverCatching { path.toAbsolutePath().parent.toRealPath().resolve(path.fileName) }
        .getOrDefault(path)
}

/**
 * Where one transfer's bytes go. They are set aside until the [earlier] output to the same place has finished, so
 * parallel transfers neither mix nor wait for each other. A [file] is not touched before the body begins.
 */
internal class Output(
    private val file: Path?,
    private val standardOutput: OutputStream,
    private val earlier: Job?,
    private val done: CompletableJob,
    /** A log has no body, and goes on where the earlier output ended. */
    private val isLog: Boolean,
) {
    private val name = file?.toString() ?: "standard output"
    private val waiting = Spool()
    private var stream: OutputStream? = null
    private var hasBody = false
    private val mayOpen get() = file == null || hasBody || isLog

    val isStandard: Boolean get() = file == null

    /** Whether a retry can take the place of what was written. */
    val canStartOver: Boolean get() = !hasBody || stream == null || (file != null && Files.isRegularFile(file))

    /** Drops the part of a body that was written, with its head. */
    fun startOver() {
        if (!hasBody) return
        writing(name) { waiting.use { stream?.close() } }
        stream = null
        hasBody = false
    }

    fun writeHead(text: String) = bytesOf(text).let { put(it, 0, it.size) }

    fun write(bytes: ByteArray, offset: Int, length: Int) {
        hasBody = true
        put(bytes, offset, length)
    }

    /** Delivers what was set aside. A transfer that [isWhole] makes its file even if it has no body. */
    suspend fun finish(isWhole: Boolean) {
        try {
            earlier?.join()
            if (mayOpen || isWhole) writing(name) { open() }
        } finally {
            release()
        }
    }

    private fun put(bytes: ByteArray, offset: Int, length: Int) = writing(name) {
        (if (mayOpen && earlier?.isCompleted != false) open() else waiting).write(bytes, offset, length)
    }

    private fun open(): OutputStream = stream ?: (file?.let(::openFile) ?: standardOutput).also {
        stream = it
        waiting.use { spool -> spool.blocks().forEach(it::write) }
    }

    private fun openFile(file: Path): OutputStream =
        if (isLog && earlier != null) Files.newOutputStream(file, CREATE, APPEND) else Files.newOutputStream(file)

    private fun release() = try {
        writing(name) { waiting.use { if (file != null) stream?.close() } }
    } finally {
        done.complete()
    }
}
