# perl marpa_accept.pl GRAMMAR.cfg < sentences
# Prints "1 : sentence" if Marpa::R2 finds a parse under the NLTK grammar, and "0 : sentence" if not.
use strict;
use warnings;
use Marpa::R2;

my ($start, @rules, %is_word, %seen);
open my $file, '<', $ARGV[0] or die "$ARGV[0]: $!";
while (<$file>) {
    $start = $1 if /^%\s*start\s+(\S+)/;
    my ($head, $bodies) = /^([^#\s]\S*)\s*->(.*)/ or next;
    for my $body (split /\s\|\s/, $bodies) {
        my @symbols = map { /^"(.*)"$/ ? word_symbol($1) : $_ } split ' ', $body;
        $is_word{$_} = 1 for grep { /^word:/ } @symbols;
        push @rules, [$head, \@symbols] unless $seen{"$head @symbols"}++;
    }
}

sub word_symbol { return "word:$_[0]:" }

my $grammar = Marpa::R2::Grammar->new(
    { start => $start, rules => \@rules, terminals => [keys %is_word], warnings => 0, infinite_action => 'quiet' });
$grammar->precompute();

sub accepts {
    my $recognizer = Marpa::R2::Recognizer->new({ grammar => $grammar, too_many_earley_items => 0 });
    for my $symbol (map { word_symbol($_) } @_) {
        return 0 if !$is_word{$symbol} || $recognizer->exhausted() || !defined eval { $recognizer->read($symbol) };
    }
    return defined $recognizer->value() ? 1 : 0;
}

while (my $sentence = <STDIN>) {
    print accepts(split ' ', $sentence), " : $sentence";
}
