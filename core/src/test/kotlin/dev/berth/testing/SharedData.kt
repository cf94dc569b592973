package dev.berth.testing

import io.kotest.core.spec.style.FunSpec
import java.nio.file.Files
import java.nio.file.Path

/** A test that reads [relative] from the shared data folder, and shows as skipped where that is absent. */
fun FunSpec.sharedTest(name: String, relative: String, body: suspend (Path) -> Unit) {
    val path = Path.of(System.getProperty("berth.shared", "../../shared"), relative)
    test(name).config(enabled = Files.exists(path)) { body(path) }
}
