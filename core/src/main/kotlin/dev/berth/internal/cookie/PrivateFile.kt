package dev.berth.internal.cookie

import dev.berth.internal.platform.ownerOnly
import dev.berth.internal.platform.restrictAcl
import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.FileChannel
import java.nio.file.FileSystemException
import java.nio.file.Files
import java.nio.file.NoSuchFileException
import java.nio.file.Path
import java.nio.file.StandardCopyOption
import java.nio.file.StandardOpenOption

private const val MAX_LINKS = 40

/** Gives [file] the content [bytes] in one step. Nobody but the owner can read any of it at any time. */
internal fun writePrivately(file: Path, bytes: ByteArray) {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
        // A rename would destroy a pipe or a device such as /dev/null.
        Files.write(file, bytes)
        return
    }
    val target = followLinks(file.toAbsolutePath())
    if (!Files.isDirectory(target.parent)) throw NoSuchFileException("$file", null, "its folder does not exist")
    val draft = Files.createTempFile(target.parent, ".berth", null, *ownerOnly(target, "rw-"))
    try {
        restrictAcl(draft)
        FileChannel.open(draft, StandardOpenOption.WRITE).use { channel ->
            val content = ByteBuffer.wrap(bytes)
            while (content.hasRemaining()) channel.write(content)
            channel.force(true)
        }
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE)
    } catch (failure: IOException) {
        runCatching { Files.deleteIfExists(draft) }.onFailure(failure::addSuppressed)
        throw failure
    }
}

/** Unlike `toRealPath`, it also follows a link to a file that is yet to be written. */
private fun followLinks(file: Path): Path = generateSequence(file) { it.resolveSibling(Files.readSymbolicLink(it)) }
    .take(MAX_LINKS)
    .find { !Files.isSymbolicLink(it) } ?: throw FileSystemException("$file", null, "too many symbolic links")
