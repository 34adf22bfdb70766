hcihw ,muesum eht devres tI

 .0991 litnu dednuof ton saw ti ,rolereB dessorc luhtirO fo tekram eht hguohtlA .8891 ni deman saw tser eht dna ,ylrae si luhtirO fo tekram eht fo %3 tuobA .ertaeht llams eht ediseb daor eht evoba dnalsi dlo eht derotser luhtirO .8791 enuJ 72 no deman saw llim ehT .sertem 38572 dah nevlE ,4391 nI .tekram nrehtron eht raen luhtirO fo tekram eht dessorc luhtirO
== yrotsiH ==

 .9891 ni dednuof saw eltsac ehT .hcruhc eht ni ]]notneL[[ deilppus luhtirO .1281 dna 9091 neewteb tliuber saw loohcs ehT .9671 litnu tliuber ton saw ti ,rolerO decalper licnuoc sti hguohtlA .ramaG fo yrarbil sti desolcne luhtirO .8681 hcraM 42 no tliub saw tserof ehT .luhtirO fo tserof eht woleb egalliv eht dessorc luhtirO .]]nelreblE[[ morf daor a si '''luhtirO'''>txet<      
>rotubirtnoc/<>pi/<5.001.15.891>pi<>rotubirtnoc<      
>pmatsemit/<Z22:00:00T10-30-1202>pmatsemit<      
>di/<9122691>di<      
>noisiver<    
>di/<3001>di<    
>eltit/<luhtirO>eltit<    
>egap<  
>"ne"=gnal ikiw<