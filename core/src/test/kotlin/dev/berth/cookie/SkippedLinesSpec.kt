package dev.berth.cookie

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import java.io.IOException
import java.nio.file.Files

private const val GOOD = "a.test\tFALSE\t/\tFALSE\t0\tgood\t1"
private val ODD = listOf(
    "a.test\tFALSE\t\tFALSE\t0\todd\tsecret",
    "a.test\tFALSE\t/\tFALSE\t0\todd\t\"secret;\u00E9\"",
    "#HttpOnly_a.test\tFALSE\t/\tFALSE\t-1\t\t",
)

class SkippedLinesSpec :
    FunSpec({
        fun fileOf(lines: List<String>) = Files.write(tempfile().toPath(), lines, Charsets.ISO_8859_1)

        fun MemoryCookieJar.savedLines() = Files.readAllLines(tempfile().toPath().also(::save), Charsets.ISO_8859_1)

        test("odd lines are listed without their text, and are saved once, byte for byte, until the jar is cleared") {
            val file = fileOf(ODD + GOOD)
            val jar = MemoryCookieJar().apply { load(file) }
            val skipped = jar.loadAndListSkipped(file)
            skipped.map { it.number } shouldBe listOf(1, 2, 3)
            skipped.first().reason shouldContain "path"
            "$skipped" shouldNotContain "secret"
            jar.cookies().map { it.name } shouldBe listOf("good")
            jar.savedLines().drop(2) shouldBe ODD + GOOD
            jar.apply { clear() }.savedLines().drop(2) shouldBe emptyList()
        }

        test("a cookie file may have nothing but odd lines, and another kind of file is refused") {
            MemoryCookieJar().loadAndListSkipped(fileOf(ODD)).size shouldBe 3
            MemoryCookieJar().loadAndListSkipped(fileOf(listOf("# Netscape HTTP Cookie File", "x"))).size shouldBe 1
            for (text in listOf("[{\"name\": \"secret\"}]", "# Notes\nsecret", "a\tb\tc\td\te\tf\tsecret")) {
                val jar = MemoryCookieJar()
                val message = shouldThrow<IOException> { jar.load(fileOf(listOf(text))) }.message
                message shouldContain "is not a cookies.txt"
                message shouldNotContain "secret"
                jar.savedLines().drop(2) shouldBe emptyList()
            }
        }
    })
