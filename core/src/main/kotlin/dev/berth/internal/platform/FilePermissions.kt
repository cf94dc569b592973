package dev.berth.internal.platform

import java.nio.file.Files
import java.nio.file.Path
import java.nio.file.attribute.AclEntry
import java.nio.file.attribute.AclEntryPermission
import java.nio.file.attribute.AclEntryType
import java.nio.file.attribute.AclFileAttributeView
import java.nio.file.attribute.FileAttribute
import java.nio.file.attribute.PosixFilePermissions

/** What to create [path] with so that its owner has [rights], such as `rw-`, and nobody else has any. */
internal fun ownerOnly(path: Path, rights: String): Array<FileAttribute<*>> = when {
    "posix" !in path.fileSystem.supportedFileAttributeViews() -> emptyArray()
    else -> arrayOf(PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("$rights------")))
}

/** Windows has access lists in place of modes. */
internal fun restrictAcl(file: Path) {
    val view = Files.getFileAttributeView(file, AclFileAttributeView::class.java) ?: return
    val owner = AclEntry.newBuilder().setType(AclEntryType.ALLOW).setPrincipal(view.owner)
    view.acl = listOf(owner.setPermissions(AclEntryPermission.entries.toSet()).build())
}
