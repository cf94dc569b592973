package dev.berth.cookie

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.collections.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import java.io.IOException
import java.nio.file.FileSystems
import java.nio.file.Files
import java.nio.file.NoSuchFileException
import java.nio.file.Path
import java.nio.file.attribute.PosixFilePermissions
import java.time.Instant
import kotlin.io.path.listDirectoryEntries
import kotlin.io.path.readText
import kotlin.random.Random

/** What users have on their disks: every later version must read this text as [COOKIES]. */
private const val SAVED = "# Netscape HTTP Cookie File\n\n" +
    "#HttpOnly_.example.org\tTRUE\t/app\tTRUE\t1893456000\tid\tcafé 1\n" +
    "::1\tFALSE\t/\tFALSE\t0\tempty\t\n"

private val COOKIES = listOf(
    Cookie.Builder("id", "café 1", "example.org").hostOnly(false).path("/app").secure(true).httpOnly(true)
        .expiresAt(Instant.parse("2030-01-01T00:00:00Z")).build(),
    Cookie.Builder("empty", "", "::1").build(),
)

private fun line(fields: String) = fields.replace('|', '\t') + "\n"

class CookieFileSpec :
    FunSpec({
        val isPosix = "posix" in FileSystems.getDefault().supportedFileAttributeViews()
        fun newPath() = tempdir().toPath().resolve("cookies.txt")
        fun file(bytes: ByteArray): Path = Files.write(newPath(), bytes)
        fun loaded(bytes: ByteArray) = jarAtNewYear().apply { load(file(bytes)) }.cookies()
        fun loaded(text: String) = loaded(text.toByteArray())
        fun filledJar() = jarAtNewYear().apply { COOKIES.forEach(::add) }

        test("the format is fixed") {
            newPath().also(filledJar()::save).readText() shouldBe SAVED
            loaded(SAVED) shouldBe COOKIES
        }

        test("a file reads the same however an editor saved it") {
            val texts = listOf("\r\n", "\r", " \t\n\n  ").map { SAVED.replace("\n", it) } + SAVED.trimEnd()
            for (text in texts + texts.map { "\uFEFF$it" } + "$SAVED\uFEFF$SAVED") {
                for (charset in listOf(Charsets.UTF_8, Charsets.UTF_16LE, Charsets.UTF_16BE)) {
                    loaded(text.toByteArray(charset)) shouldBe COOKIES
                }
            }
        }

        test("an empty file is an empty jar, and a missing one an error") {
            listOf("", "\n", "\uFEFF", "# comment").flatMap { loaded(it) }.shouldBeEmpty()
            shouldThrow<NoSuchFileException> { MemoryCookieJar().load(newPath()) }
        }

        test("the habits of other writers are understood") {
            val cookie = Cookie.Builder("a", "1", "a.test")
            loaded(line("A.test:8080|false|/|False||a|1")) shouldBe listOf(cookie.build())
            loaded(line("a.test|FALSE|/|FALSE|1893456000.25|a|1")) shouldBe
                listOf(cookie.expiresAt(Instant.ofEpochSecond(1_893_456_000)).build())
            loaded(line("a.test|FALSE|/|FALSE|${Long.MAX_VALUE}|a|1")) shouldBe
                listOf(cookie.expiresAt(Instant.MAX).build())
            loaded(line("a.test|FALSE|/|FALSE|1|a|1")).shouldBeEmpty()
        }

        test("a malformed line is named but not quoted, and the rest is loaded") {
            mapOf(
                "a.test FALSE / FALSE 0 a secret" to "separated by tabs",
                "a.test|FALSE|/|FALSE|0|a|secret|more" to "not 8",
                "a.test|secret|/|FALSE|0|a|1" to "second field",
                "a.test|FALSE|secret|FALSE|0|a|1" to "path",
                "a.test|FALSE|/|secret|0|a|1" to "fourth field",
                "a.test|FALSE|/|FALSE|secret|a|1" to "expiry",
                "secret/|FALSE|/|FALSE|0|a|1" to "domain",
                "a.test|FALSE|/|FALSE|0|a|secret;b=1" to "';'",
            ).forEach { (fields, words) ->
                val jar = filledJar()
                val text = "\n" + line("a.test|FALSE|/|FALSE|0|good|1") + line(fields)
                val skipped = jar.loadAndListSkipped(file(text.toByteArray(Charsets.ISO_8859_1))).single()
                "$skipped".shouldContain("Line 3: ").shouldContain(words) shouldNotContain "secret"
                jar.cookies().map { it.name } shouldBe COOKIES.map { it.name } + "good"
            }
        }

        test("whatever a server sets survives saving and loading") {
            val random = Random(6265)
            val pieces = "a|b|=|=|;| |\t|\n|#|é|\uFFFD|\u2028|\u00A0|\"|; Path=/|; HttpOnly|; Max-Age=9".split('|')
            val urls = listOf("https://a.test/x/y", "http://[::1]/", "http://a.test./", "http://./", "http://.a.test/")
            val jar = jarAtNewYear()
            repeat(3000) { jar.hear(urls.random(random), List(7) { pieces.random(random) }.joinToString("")) }
            (jar.cookies().size > 100) shouldBe true
            jarAtNewYear().apply { load(newPath().also(jar::save)) }.cookies() shouldBe jar.cookies()
        }

        test("saving swaps in a private file, also behind a link, and leaves nothing else").config(enabled = isPosix) {
            val target = file("old".toByteArray())
            Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rw-r--r--"))
            val link = Files.createSymbolicLink(newPath(), target)
            Files.newBufferedReader(target).use { earlierReader ->
                filledJar().save(link)
                earlierReader.readText() shouldBe "old"
            }
            target.readText() shouldBe SAVED
            PosixFilePermissions.toString(Files.getPosixFilePermissions(target)) shouldBe "rw-------"
            target.parent.listDirectoryEntries() shouldBe listOf(target)
        }

        test("a failed save names the file and leaves nothing behind") {
            val folder = Files.createDirectory(newPath())
            shouldThrow<IOException> { filledJar().save(folder) }.message shouldContain "cookies.txt"
            shouldThrow<IOException> { filledJar().save(folder.resolve("no/jar")) }.message shouldContain "folder"
            folder.parent.listDirectoryEntries() + folder.listDirectoryEntries() shouldBe listOf(folder)
        }
    })
