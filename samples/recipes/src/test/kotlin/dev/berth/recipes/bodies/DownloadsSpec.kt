package dev.berth.recipes.bodies

import dev.berth.message.HttpException
import dev.berth.recipes.fileWith
import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await
import java.nio.file.Files

private const val SHA_256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"

class DownloadsSpec :
    FunSpec({
        test("a file is replaced only by one with the right checksum") {
            ScriptedServer.answering { respond(200, "abc") }.servingBoth { client, futures ->
                val file = fileWith("old")
                shouldFail(HttpException.Kind.CHECKSUM) { fetchRelease(client, url(), file, "0".repeat(64)) }
                Files.readString(file) shouldBe "old"
                fetchRelease(client, url(), file, SHA_256_OF_ABC).size shouldBe 3L
                Files.readString(file) shouldBe "abc"

                val other = JavaDownloads.fetchRelease(futures, url(), fileWith("old"), SHA_256_OF_ABC).await()
                Files.readString(other.file) shouldBe "abc"
            }
        }
    })
