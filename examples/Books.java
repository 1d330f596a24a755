// Bound parameters with JDBC. The argument is the database's URL; PGUSER and PGPASSWORD log in.
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

public class Books {
    static final String BOOK = "http://example.org/tales";
    static final String AUTHOR = "http://example.org/carroll";
    static final String TITLE = "Alice's \"Tangled\" Tales \\ 100% ?x $1";

    public static void main(String[] args) throws SQLException {
        try (Connection connection = DriverManager.getConnection(
                args[0], System.getenv("PGUSER"), System.getenv("PGPASSWORD"))) {
            // Plain SQL. rdf_iri and rdf_literal take their argument as it is, and never parse it.
            try (PreparedStatement insert = connection.prepareStatement("""
                    INSERT INTO books SELECT rdf_iri(?), p, o FROM (VALUES
                        ('schema:name'::rdfterm, rdf_literal(?)),
                        ('schema:author', rdf_iri(?)),
                        ('schema:numberOfPages', rdf_literal(?))) AS v(p, o)""")) {
                insert.setString(1, BOOK);
                insert.setString(2, TITLE);
                insert.setString(3, AUTHOR);
                insert.setInt(4, 152);
                insert.executeUpdate();
            }

            // A whole term arrives as a string in N-Triples.
            try (PreparedStatement query = connection.prepareStatement(
                    "SELECT s, o FROM books WHERE o = rdf_literal(?)")) {
                query.setString(1, TITLE);
                ResultSet rows = query.executeQuery();
                while (rows.next())
                    System.out.println(rows.getString("s") + " " + rows.getString("o"));
            }

            // Within the quotes, ?title is a variable, and $1 and $2 are the arguments that follow.
            try (PreparedStatement query = connection.prepareStatement("""
                    SELECT * FROM triple_match('books', '
                        [] schema:author $1 ; schema:name ?title ; schema:numberOfPages ?pages
                        FILTER (?pages > $2)', rdf_iri(?), ?) AS m(title text, pages integer)
                    ORDER BY pages""")) {
                query.setString(1, AUTHOR);
                query.setInt(2, 100);
                ResultSet rows = query.executeQuery();
                while (rows.next())
                    System.out.println(rows.getString(1) + ": " + rows.getInt(2) + " pages");
            }

            // An array means "any of these".
            try (PreparedStatement query = connection.prepareStatement("""
                    SELECT * FROM sparql('books',
                        'SELECT ?book { ?book schema:name $1 } ORDER BY ?book', ?) AS m(book text)""")) {
                query.setObject(1, new String[] {"Emma", TITLE, "Ulysses"});
                ResultSet rows = query.executeQuery();
                while (rows.next())
                    System.out.println(rows.getString("book"));
            }
        }
    }
}
