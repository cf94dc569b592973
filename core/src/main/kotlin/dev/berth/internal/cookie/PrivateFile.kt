package dev.berth.internal.cookie

import java.io.IOException
import java.nio.ByteBuffer
import java.nio.channels.FileChannel
import java.nio.file.FileSystemException
import java.nio.file.Files
import java.nio.file.NoSuchFileException
import java.nio.file.Path
import java.nio.file.StandardCopyOption
import java.nio.file.StandardOpenOption
import java.nio.file.attribute.AclEntry
import java.nio.file.attribute.AclEntryPermission
import java.nio.file.attribute.AclEntryType
import java.nio.file.attribute.AclFileAttributeView
import java.nio.file.attribute.PosixFilePermissions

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
    val draft = createDraft(target.parent)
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

private fun createDraft(folder: Path): Path {
    if ("posix" !in folder.fileSystem.supportedFileAttributeViews()) return Files.createTempFile(folder, ".berth", null)
    val ownerOnly = PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))
    return Files.createTempFile(folder, ".berth", null, ownerOnly)
}

/** Windows has access lists in place of modes. */
private fun restrictAcl(file: Path) {
    val view = Files.getFileAttributeView(file, AclFileAttributeView::class.java) ?: return
    val owner = AclEntry.newBuilder().setType(AclEntryType.ALLOW).setPrincipal(view.owner)
    view.acl = listOf(owner.setPermissions(AclEntryPermission.entries.toSet()).build())
}
