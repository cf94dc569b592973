package dev.berth.recipes.requests

import dev.berth.recipes.fileWith
import dev.berth.recipes.servingBoth
import dev.berth.testing.JettyServer
import dev.berth.testing.awaitThat
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.future.await
import java.util.concurrent.atomic.AtomicLong

class FormsSpec :
    FunSpec({
        test("a form is URL-encoded") {
            JettyServer().servingBoth { client, futures ->
                signIn(client, url("/echo"), "a b", "&").text() shouldBe "name=a+b&password=%26"
                JavaForms.signIn(futures, url("/echo"), "a b", "&").await().text() shouldBe "name=a+b&password=%26"
            }
        }

        test("a file goes up as a part, and progress reaches the end") {
            JettyServer().servingBoth { client, futures ->
                val progress = AtomicLong()
                postPhoto(client, url("/echo"), fileWith("pixels"), progress::set).text() shouldContain "\r\npixels\r\n"
                progress.get() shouldBe 100L

                val echo = JavaForms.postPhoto(futures, url("/echo"), fileWith("pixels"), progress::set).await()
                echo.text() shouldContain "\r\nZürich\r\n"
                awaitThat("every byte is reported") { progress.get() == echo.bytes().size.toLong() }
            }
        }
    })
