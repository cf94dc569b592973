package dev.berth.internal.http2

import dev.berth.testing.sharedTest
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldNotBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.jsonArray
import kotlinx.serialization.json.jsonObject
import kotlinx.serialization.json.jsonPrimitive
import java.io.ByteArrayOutputStream
import java.nio.ByteBuffer
import kotlin.io.path.listDirectoryEntries
import kotlin.io.path.readText
import kotlin.random.Random
import org.eclipse.jetty.http2.hpack.HpackDecoder as JettyDecoder

private typealias Fields = List<Pair<String, String>>

private fun HpackDecoder.read(block: ByteArray): Fields =
    buildList { decode(ByteBuffer.wrap(block)) { add(it.name to it.value) } }

private fun HpackEncoder.write(fields: Fields): ByteArray {
    for ((name, value) in fields) add(name, value)
    return finishBlock()
}

class HpackSpec :
    FunSpec({
        for (folder in listOf("nghttp2", "nghttp2-change-table-size")) {
            sharedTest("the stories of $folder decode", "conformance/hpack/$folder") { path ->
                for (story in path.listDirectoryEntries("*.json").shouldNotBeEmpty()) {
                    val decoder = HpackDecoder()
                    for (case in Json.parseToJsonElement(story.readText()).jsonObject.getValue("cases").jsonArray) {
                        val wire = case.jsonObject.getValue("wire").jsonPrimitive.content.hexToByteArray()
                        val fields = case.jsonObject.getValue("headers").jsonArray.flatMap { it.jsonObject.entries }
                        decoder.read(wire) shouldBe fields.map { it.key to it.value.jsonPrimitive.content.trim() }
                    }
                }
            }
        }

        test("Jetty reads what is encoded, through evictions and changes of the table's size") {
            val random = Random(7541)
            val values = List(60) { String(CharArray(random.nextInt(1, 300)) { random.nextInt(33, 127).toChar() }) } +
                List(60) { "common text ".repeat(it) + it }
            val names = List(20) { "x-name-$it" } + listOf("accept", "user-agent", "authorization", "x-api-key")
            val encoder = HpackEncoder()
            val jetty = JettyDecoder(1 shl 20, System::nanoTime)
            val ours = HpackDecoder()
            repeat(2000) { round ->
                if (round % 50 == 49) repeat(2) { encoder.limitTable(listOf(0, 100, 700, 4096, 9999).random(random)) }
                val fields = List(random.nextInt(1, 12)) { names.random(random) to values.random(random) }
                val block = encoder.write(fields)
                jetty.decode(ByteBuffer.wrap(block)).httpFields.map { it.lowerCaseName to it.value } shouldBe fields
                ours.read(block) shouldBe fields
            }
        }

        test("a table that shrank and grew again is announced at both sizes") {
            val encoder = HpackEncoder().apply { listOf(0, 4096).forEach(::limitTable) }
            encoder.write(listOf(":method" to "GET")).toHexString() shouldBe "20" + "3fe11f" + "82"
        }

        test("an ordinary field is indexed; a secret one is marked never to be, and a query is not") {
            val encoder = HpackEncoder()
            fun secondTime(name: String, value: String) = List(2) { encoder.write(listOf(name to value)) }.last()
            secondTime("x-plain", "value").size shouldBe 1
            for (name in listOf("authorization", "proxy-authorization", "cookie", "x-api-key", "x-auth-token")) {
                withClue(name) { secondTime(name, "secret")[0].toInt() and 0xF0 shouldBe 0x10 }
            }
            secondTime(":path", "/a?key=secret")[0].toInt() and 0xF0 shouldBe 0
        }

        test("every byte survives the Huffman code") {
            val bytes = ByteArray(256) { it.toByte() }
            val coded = ByteArrayOutputStream().also { Huffman.encode(bytes, it) }.toByteArray()
            coded.size shouldBe Huffman.encodedSize(bytes)
            Huffman.decode(coded, 0, coded.size) shouldBe bytes
        }

        test("malformed blocks are refused") {
            mapOf(
                "80" to "index 0",
                "be" to "index 62",
                "ff" to "ends within a field",
                "41" to "ends within a field",
                "ffffffffff7f" to "too large",
                "410561" to "runs past the end",
                "3fe21f" to "larger than agreed",
                "8220" to "middle of a block",
                "418100" to "padded wrongly",
                "41821fff" to "padded wrongly",
                "4184ffffffff" to "end-of-string",
            ).forEach { (hex, words) ->
                val error = shouldThrow<ConnectionError> { HpackDecoder().read(hex.hexToByteArray()) }
                error.code shouldBe ErrorCode.COMPRESSION_ERROR
                error.message shouldContain words
            }
        }

        test("random bytes either decode or are refused") {
            val random = Random(1)
            val failures = List(20_000) { runCatching { HpackDecoder().read(random.nextBytes(it % 24)) } }
            failures.mapNotNull { it.exceptionOrNull()?.javaClass }.toSet() shouldBe setOf(ConnectionError::class.java)
        }
    })
