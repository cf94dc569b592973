package dev.berth.recipes

import io.kotest.core.TestConfiguration
import io.kotest.engine.spec.tempdir
import java.io.ByteArrayOutputStream
import java.io.PrintStream
import java.nio.file.Files
import java.nio.file.Path

/** What [program] prints. */
inline fun printedBy(program: () -> Unit): String {
    val original = System.out
    val printed = ByteArrayOutputStream()
    System.setOut(PrintStream(printed, true))
    try {
        program()
    } finally {
        System.setOut(original)
    }
    return printed.toString().trim()
}

fun TestConfiguration.fileWith(text: String): Path = Files.writeString(tempdir().toPath().resolve("file"), text)
