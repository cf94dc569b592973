package dev.berth.recipes.start

import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class LibrarySpec :
    FunSpec({
        test("the first program adds a book, and tells each outcome of a search") {
            ScriptedServer.answering {
                when (it.target) {
                    "/books" -> respond(201, it.text)
                    "/books/a%2Fb" -> respond(404)
                    else -> respond(503, "closed")
                }
            }.serving { client ->
                val library = Library(client, url(""))
                library.add(Book("Emma", 1815)) shouldBe Book("Emma", 1815)
                describe(library, "a/b") shouldBe "There is no such book"
                describe(library, "7") shouldBe "The library answered: closed"
            }
            testFindingABook()
        }
    })
